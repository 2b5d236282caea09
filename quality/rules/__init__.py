"""Every rule, declared once. Suites, findings, reject files and the manual derive from this.

A row that breaks several rules is counted under the first that blocks, or else that rejects.
"""

from collections.abc import Iterable
from dataclasses import replace

from lossbook.core.errors import LossbookError
from lossbook.core.messages import suggestion
from lossbook.settings.quality import QualitySettings
from quality.rules import accounts, budget, claims, policies, schemes, whole_book
from quality.rules.rule import QualityRule

Rules = dict[str, dict[str, QualityRule]]

RULES: Rules = {
    extract: {rule.name: rule for rule in rules}
    for extract, rules in {
        "schemes": schemes.RULES,
        "policies": policies.RULES + whole_book.POLICIES,
        "claims": claims.RULES + whole_book.CLAIMS,
        "payments": accounts.PAYMENTS,
        "totals": accounts.TOTALS,
        "ledger": accounts.LEDGER,
        "loans": accounts.LOANS,
        "budget": budget.RULES,
        "movements": whole_book.MOVEMENTS,
    }.items()
}


def our_rules(settings: QualitySettings, extract: str) -> dict[str, QualityRule]:
    """The built-in rules of one extract, with the severities that book.yaml gives them."""
    changes = settings.severity.get(extract, {})
    return {
        name: replace(rule, severity=changes.get(name, rule.severity))
        for name, rule in RULES[extract].items()
    }


def rules_for(settings: QualitySettings, own: Rules | None = None) -> Rules:
    """Our rules, then the user's `own`. Raises if book.yaml gives a severity that cannot apply."""
    rules = {extract: ours | (own or {}).get(extract, {}) for extract, ours in RULES.items()}
    for extract, changes in settings.severity.items():
        _require_known("quality.severity", extract, rules)
        for name, severity in changes.items():
            _require_known(f"quality.severity.{extract}", name, rules[extract])
            rule = rules[extract][name]
            if severity not in rule.severities:
                why = "such a row cannot be used" if rule.tests else "the rule is not about one row"
                raise LossbookError(
                    f'book.yaml, quality.severity.{extract}.{name}: cannot be "{severity}", '
                    f"because {why}.\nUse {' or '.join(rule.severities)}."
                )
            rules[extract][name] = replace(rule, severity=severity)
    return rules


def _require_known(where: str, key: str, known: Iterable[str]) -> None:
    if key not in known:
        hint = suggestion(key, list(known))
        raise LossbookError(f'book.yaml, {where}: unknown key "{key}".\n{hint}')
