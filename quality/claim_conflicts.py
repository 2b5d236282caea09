"""Findings on claims that contradict one another or a cover's end, and on invalidity benefits."""

from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.core.messages import counted, listed
from quality.findings import finding
from quality.rules import our_rules


def claim_conflicts(close: Close) -> list[Finding]:
    """These rules need the claims of earlier closes too, so they are not about one row."""
    rules, findings = our_rules(close.settings.quality, "claims"), []
    for name, rows in close.query("claim_conflicts").groupby("rule"):
        count, amount = int(rows["claims"].sum()), float(rows["amount"].sum())
        detail = f"{counted(count, 'claim')} of {listed(list(rows['scheme_id']))}"
        findings.append(finding("claims", rules[str(name)], detail, count, amount))
    return findings


def partial_invalidity_in_full(close: Close) -> list[Finding]:
    """Contracts usually pay a part of the instalment, and only the extract can say which."""
    rows = close.query("partial_invalidity_in_full")
    if rows.empty:
        return []
    rule = our_rules(close.settings.quality, "policies")["partial_invalidity_in_full"]
    count = int(rows["covers"].sum())
    detail = f"{counted(count, 'cover')} of {listed(list(rows['scheme_id']))}"
    return [finding("policies", rule, detail, count, None)]
