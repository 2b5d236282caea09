"""The quality rules, from their declaration."""

import re

from docs.generate.markdown import table
from quality.rules import RULES
from quality.rules.rule import QualityRule


def by_extract() -> str:
    headers = ["Rule", "Default", "Finds", "Remedy"]
    return "\n".join(
        f"### {extract}\n\n{table(headers, map(_row, rules.values()))}"
        for extract, rules in RULES.items()
    )


def _row(rule: QualityRule) -> list[str]:
    columns = f" ({', '.join(rule.tests)})" if len(rule.tests) > 1 else ""
    texts = [f"{rule.statement}{columns}.", rule.remedy]
    quoted = [re.sub(r"\b(?:extracts|quality)(?:\.\w+)+", r"`\g<0>`", text) for text in texts]
    return [f"`{rule.name}`", rule.severity + " †" * rule.unusable, *quoted]
