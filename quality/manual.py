"""`python -m quality.manual` rewrites the tables of rules in docs/quality.md."""

import re
from pathlib import Path

from quality.rules import RULES
from quality.rules.rule import Rule

PAGE = Path(__file__).resolve().parent.parent / "docs" / "quality.md"
MARK = "<!-- What follows is written by `python -m quality.manual`. -->\n"


def with_current_rules(page: str) -> str:
    lines = []
    for extract, rules in RULES.items():
        lines += [
            "",
            f"### {extract}",
            "",
            "| Rule | Default | Finds | Remedy |",
            "|---|---|---|---|",
        ]
        lines += map(_row, rules.values())
    return page.partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


def _row(rule: Rule) -> str:
    columns = f" ({', '.join(rule.tests)})" if len(rule.tests) > 1 else ""
    text = f"{rule.statement}{columns}. | {rule.remedy}"
    text = re.sub(r"\b(?:extracts|quality)(?:\.\w+)+", r"`\g<0>`", text)
    return f"| `{rule.name}` | {rule.severity}{' †' if rule.unusable else ''} | {text} |"


if __name__ == "__main__":
    PAGE.write_text(with_current_rules(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
