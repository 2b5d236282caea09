"""Warnings that a change of scheme terms or of exchange rates has rewritten closed months."""

import pandas as pd

from lossbook.core.findings import Finding
from lossbook.core.messages import listed

#: By step of the bridge: the extract and rule of its finding, what changed, and the remedy.
_RULES = {
    "scheme_terms": (
        "schemes",
        "terms_restated",
        "The terms of {schemes} differ from the previous close's",
        "If they hold only from a date, keep the old row and add the new one with its valid_from.",
    ),
    "exchange_rates": (
        "fx",
        "exchange_rate_restated",
        "The exchange rate of {schemes} differs from the previous close's",
        "If it holds only from a month, give rates by month in book.yaml, as in "
        "fx: {SEK: {2025-01: 0.090, 2026-01: 0.095}}.",
    ),
}


def restatement_findings(restated: pd.DataFrame, currency: str) -> list[Finding]:
    """From the rows of sql/results/restated_by_step.sql."""
    findings = []
    for step, rows in restated.groupby("step"):
        extract, rule, subject, remedy = _RULES[str(step)]
        premium, result, net = rows[["earned_premium", "result", "net_result"]].sum()
        message = (
            f"{subject.format(schemes=listed(list(rows['scheme_id'])))} in months already closed. "
            f"That changes their earned premium by {premium:+z,.0f} {currency} and their result by "
            f"{result:+z,.0f}, or {net:+z,.0f} net of reinsurance. {remedy}"
        )
        findings.append(Finding(extract, rule, message, row_count=len(rows), amount=float(result)))
    return findings
