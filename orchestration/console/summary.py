"""What the terminal shows of a published close: ratios by partner, warnings and outputs."""

import pandas as pd

from lossbook.accounts.ratios import ratios_by
from lossbook.book import Book
from orchestration.console.terminal import figure, percent, say, say_item, show_table
from orchestration.defs.timetable import timetable_mistake
from orchestration.run.serious_warnings import is_serious
from reports.marts.marts_file import read_marts
from reports.marts.reader import Published

MAX_PARTNERS_SHOWN = 25
WHOLE_BOOK = "Whole book"


def show_summary(book: Book, month: str) -> None:
    with read_marts(book) as db:
        values: dict[str, object] = {"close_month": month}
        flows = Published(db, month).query("partner_summary")
        [(currency,)] = db.execute(
            "SELECT currency FROM closes WHERE close_month = $close_month", values
        ).fetchall()
        findings = db.execute(
            "SELECT extract, rule, severity, message FROM quality_findings "
            "WHERE close_month = $close_month "
            "ORDER BY extract = 'ledger' DESC, severity, abs(amount) DESC NULLS LAST, rule",
            values,
        ).fetchall()

    named = _rows(flows)
    [total] = _rows(flows.assign(partner=WHOLE_BOOK)) or [[WHOLE_BOOK, *"------"]]
    say(f"\nRatios by partner, gross, in {currency}", "bold")
    show_table(
        [
            "Partner",
            "earned, last\n12 months",
            "loss\nratio",
            "combined\nratio",
            "earned, next\n12 months",
            "loss\nratio",
            "combined\nratio",
        ],
        [*named[:MAX_PARTNERS_SHOWN], total],
    )
    if len(named) > MAX_PARTNERS_SHOWN:
        say(f"{len(named) - MAX_PARTNERS_SHOWN} smaller partners are in ratios_by_partner.\n")
    if not named:
        say("No premium is earned in the twelve months before the close, or in those after.\n")
    if findings:
        say("Warnings", "bold")
        findings.sort(key=lambda finding: not is_serious(*finding[:2]))
        for extract, rule, severity, message in findings:
            style = "yellow" if is_serious(extract, rule) else None
            say_item(f"Rejected: {message}" if severity == "rejected" else message, style)
        say()
    say("Outputs", "bold")
    outputs = {
        "Dashboard": book.reports_folder(month) / "index.html",
        "Workbook": book.reports_folder(month) / "pack.xlsx",
        "Marts": book.marts_file,
        "Parquet": book.parquet_folder,
        "Rejected rows": book.rejects_folder(month),
    }
    for name, path in outputs.items():
        if path.is_file() or any(path.glob("*")):
            say(f"  {name:<15}{path}")
    if mistake := timetable_mistake(book):
        say(f"\n{mistake}", "yellow")


def _rows(flows: pd.DataFrame) -> list[list[str]]:
    """A line per partner, the largest first: the last twelve months, then the next."""
    past, coming = (ratios_by(flows[flows["past"] == side], "partner") for side in (True, False))
    both = past.merge(coming, "outer", on="partner", suffixes=("", "_next"))
    return [
        [
            row.partner,
            *(figure(row.earned_premium), percent(row.loss_ratio), percent(row.combined_ratio)),
            figure(row.earned_premium_next),
            *(percent(row.loss_ratio_next), percent(row.combined_ratio_next)),
        ]
        for row in both.sort_values(
            ["earned_premium", "partner"], ascending=[False, True]
        ).itertuples()
    ]
