"""Turns failing rows into findings: counted, priced, and free of personal data."""

from lossbook.close import Close
from lossbook.database import statement
from lossbook.findings import Finding
from quality.rules import Rules
from quality.rules.rule import Rule

#: The extracts whose values identify nobody, and so can be quoted in a published message.
IMPERSONAL = ("schemes", "ledger")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def place(file: str, line: int, column: str | None) -> str:
    return f"{file}, line {line:,}" + (f', column "{column}"' if column else "")


def finding(
    extract: str, rule: Rule, detail: str, rows: int | None, amount: float | None
) -> Finding:
    message = f"{rule.statement}: {detail}. {rule.remedy}"
    return Finding(extract, rule.name, message, rule.severity, rows, amount)


def row_findings(close: Close, rules: Rules) -> list[Finding]:
    """A finding for each rule that rows break. A rejected row is counted under one rule only."""
    findings = []
    for extract, name, rows, amount, first in close.execute(statement("rule_totals")).fetchall():
        detail = place(first["file"], first["line"], first["column_name"])
        if extract in IMPERSONAL and first["value"] is not None:
            detail += f' ("{first["value"][:40]}")'
        if rows > 1:
            detail += f", and {counted(rows - 1, 'other row')}"
        findings.append(finding(extract, rules[extract][name], detail, rows, amount))
    return findings


def book_findings(close: Close, rules: Rules) -> list[Finding]:
    """Whether enough of the book is left to close."""
    findings = []
    accounts = close.read("row_accounting").set_index("extract").to_dict("index")
    policies = accounts["policies"]
    if policies["rows_kept"] == 0:
        message = (
            "Every row of the policies extract was rejected. `lossbook check` shows why."
            if policies["rows_read"]
            else "The policies extract has no rows. Ask for the month's full snapshot."
        )
        findings.append(Finding("policies", "no_policies", message, "blocking", 0))
    limit = close.settings.quality.max_rejected_share
    for extract in ("policies", "claims"):
        account = accounts[extract]
        if account["rejected_share"] > limit:
            rows = account["rows_rejected"] - account["duplicates"]
            detail = (
                f"{account['rejected_share']:.1%} against {limit:.1%}, on {counted(rows, 'row')}"
            )
            rule = rules[extract]["rejected_share"]
            # Neither counted nor priced: those rows are already, under their own rules.
            findings.append(finding(extract, rule, detail, None, None))
    return findings
