"""Warnings that a cover outlives a claim that should have ended it."""

from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.core.messages import counted, listed

_MESSAGES = {
    "cover_runs_on": "Cover runs on after {claims} of {schemes} paid a lump sum, so premiums and "
    "claims are still projected on it. Give the exits, or say what the claim ends in the scheme's "
    "claim_ends: nothing, cover, insured or policy.",
    "claim_after_ending_claim": "The cover of {claims} of {schemes} had been ended by an earlier "
    "claim. The cost is counted. Check whether it is owed, and the scheme's claim_ends.",
}


def ending_claim_findings(close: Close) -> list[Finding]:
    findings = []
    for rule, rows in close.query("cover_after_claims").groupby("rule"):
        count = int(rows["claims"].sum())
        message = _MESSAGES[str(rule)].format(
            claims=counted(count, "claim"), schemes=listed(list(rows["scheme_id"]))
        )
        amount = float(rows["amount"].sum())
        findings.append(Finding("claims", str(rule), message, row_count=count, amount=amount))
    return findings
