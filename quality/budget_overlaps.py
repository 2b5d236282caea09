"""Findings on lines of the budget that overlap, such as a year and its months."""

from lossbook.accounts.budget import allocate
from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from quality.findings import finding, place
from quality.rules import our_rules

_RULE_OF_TREATMENT = {
    "total": "total_line",
    "parts_differ": "parts_differ",
    "remainder": "remainder_line",
    "crossing": "crossing_lines",
}


def budget_overlaps(close: Close) -> list[Finding]:
    """Reported when a budget is delivered, and not again at each close that carries it."""
    if not close.count("typed_budget") or not close.count("budget"):
        return []
    lines, _ = allocate(close.read("budget"), close.read("schemes"), close.settings.year_end_month)
    lines = lines[lines["year"].isin(lines.loc[lines["delivered_in"] == close.month, "year"])]
    rules, findings = our_rules(close.settings.quality, "budget"), []
    for treatment, name in _RULE_OF_TREATMENT.items():
        rows = lines[lines["treatment"] == treatment].sort_values(["file", "line"])
        if rows.empty:
            continue
        first = rows.iloc[0]
        detail = place(f"extracts/{first['delivered_in']}/{first['file']}", first["line"], None)
        if len(rows) > 1:
            detail += f", and {counted(len(rows) - 1, 'other row')}"
        premium = float(rows["earned_premium"].sum())
        findings.append(finding("budget", rules[name], detail, len(rows), premium))
    return findings
