"""Summarising failed rules as findings, with row counts and amounts but no personal data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.extracts.origin import quoted
from lossbook.extracts.unreadable import EXPLANATIONS
from quality.rules import Rules
from quality.rules.rule import QualityRule

#: The extracts whose values identify nobody, and so can be quoted in a published message.
NON_PERSONAL_EXTRACTS = ("schemes", "totals", "ledger", "budget")
#: Rejected claims block the close if they are worth more than both these shares: of the claims, and
#: of the premium.
MAX_CLAIMS_LOST, MAX_PREMIUM_LOST = 0.05, 0.01
IPT_BESIDE_PTIA = (
    "PTIA and IPT are both read as permanent_disability, a lump sum. If IPT pays a monthly "
    "benefit, set values: {cover: {IPT: invalidity}} under extracts.schemes, extracts.policies and "
    "extracts.claims in book.yaml."
)


def place(file: str, line: int, column: str | None) -> str:
    return f"{file}, line {line:,}" + (f', column "{column}"' if column else "")


def finding(
    extract: str, rule: QualityRule, detail: str, rows: int | None, amount: float | None
) -> Finding:
    message = f"{rule.statement}: {detail}. {rule.remedy}"
    return Finding(extract, rule.name, message, rule.severity, rows, amount)


def row_findings(close: Close, rules: Rules) -> list[Finding]:
    """A finding for each rule that rows break. A rejected row is counted under one rule only."""
    findings = []
    for extract, name, rows, amount, first in close.execute(statement("rule_totals")).fetchall():
        detail = place(first["file"], first["line"], first["column_name"])
        if extract in NON_PERSONAL_EXTRACTS and first["value"] is not None:
            detail += f' ("{first["value"][:40]}")'
        if rows > 1:
            detail += f", and {counted(rows - 1, 'other row')}"
        rule = rules[extract][name]
        if cause := _cause_of_unreadable(close, extract, first):
            rule = replace(rule, remedy=cause)
        if extract == "schemes" and _repeats_permanent_disability(close, name):
            rule = replace(rule, remedy=f"{rule.remedy} {IPT_BESIDE_PTIA}")
        findings.append(finding(extract, rule, detail, rows, amount))
    return findings


def _repeats_permanent_disability(close: Close, rule: str) -> bool:
    return rule in ("conflicting_duplicate", "duplicate_row") and bool(
        close.value(
            "SELECT count(*) FROM rule_failures JOIN typed_schemes USING (file, line) "
            "WHERE extract = 'schemes' AND rule = $rule AND cover = 'permanent_disability'",
            rule=rule,
        )
    )


def _cause_of_unreadable(close: Close, extract: str, cell: Mapping[str, Any]) -> str | None:
    """What the reader said of an unreadable cell's column, which beats a rule's usual remedy."""
    cause: str | None = close.value(
        "SELECT min(message) FROM quality_findings "
        "WHERE extract = $extract AND list_contains($explanations, rule) "
        "AND contains(message, $file) AND contains(message, $quoted) AND EXISTS ("
        "FROM unreadable_values WHERE (file, line, header) = ($file, $line, $header))",
        extract=extract,
        explanations=list(EXPLANATIONS),
        file=cell["file"],
        line=cell["line"],
        header=cell["column_name"] or "",
        quoted=quoted(cell["column_name"] or ""),
    )
    return cause


def book_findings(close: Close, rules: Rules, by_rule: Sequence[Finding]) -> list[Finding]:
    """Findings on the book as a whole: no policy is left, or too large a share is rejected."""
    accounts = close.read("row_accounting").set_index("extract").to_dict("index")
    is_empty = not close.count("policies") and not close.count("totals")
    if is_empty and accounts["policies"]["rows_read"] == 0:
        message = "The policies extract has no rows. Ask for the month's full snapshot."
        return [Finding("policies", "no_policies", message, "blocking", 0)]
    if any(f.severity == "blocking" for f in by_rule):
        return []  # the rejections that follow from it would only hide the cause

    def main_cause(extract: str) -> str:
        causes = (f for f in by_rule if (f.extract, f.severity) == (extract, "rejected"))
        worst = max(causes, key=lambda f: (f.rule != "duplicate_row", f.row_count or 0))
        return f" Most often: {worst.message[0].lower()}{worst.message[1:]}"

    if is_empty:
        message = "Every row of the policies extract is rejected." + main_cause("policies")
        return [Finding("policies", "no_policies", message, "blocking")]
    findings = []
    limit = close.settings.quality.max_rejected_share
    for extract in ("policies", "claims"):
        share = accounts[extract]["rejected_share"]
        if round(share, 12) > limit:
            # No row count or amount: those rows are already counted under their own rules.
            detail = f"{share:.1%} against {limit:.1%}"
            found = finding(extract, rules[extract]["rejected_share"], detail, None, None)
            findings.append(replace(found, message=found.message + main_cause(extract)))
    lost, claims, premium = close.execute(statement("lost_claims")).fetchall()[0]
    if lost is None or (lost > MAX_CLAIMS_LOST * claims and lost > MAX_PREMIUM_LOST * premium):
        currency = close.settings.currency
        detail = "no claim's cost can be read" if lost is None else f"{lost:,.0f} {currency}"
        found = finding("claims", rules["claims"]["lost_claims"], detail, None, None)
        findings.append(replace(found, message=found.message + main_cause("claims")))
    return findings
