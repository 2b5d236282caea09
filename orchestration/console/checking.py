"""`lossbook check`: a month's extracts and the previous close, in a temporary database."""

from lossbook.book import Book
from lossbook.book.scratch import scratch_folder
from lossbook.close import Close
from lossbook.close.database import connect, statement
from lossbook.close.memory import set_database_limits
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.settings import load_settings
from lossbook.steps.assumptions.plausibility import implausible_settings
from lossbook.steps.extracts.load import load_extracts
from orchestration.console.progress import shown_step
from orchestration.console.terminal import figure, percent, say, say_item, show_table
from orchestration.defs.timetable import timetable_mistake
from quality.checks import check_extracts
from quality.findings import place
from quality.movements import trace_movements

_HEADINGS = {
    "warning": ("Warning", "yellow"),
    "rejected": ("Rejected", "magenta"),
    "blocking": ("Blocking", "bold red"),
}
_LONGEST_VALUE = 60


def check_month(book: Book, month: str, rows_shown: int) -> None:
    """Show what a close would find in the extracts. Raises `LossbookError` if it would block."""
    settings = load_settings(book)
    say(f"Checking {month} of {book.root}", "bold")
    with (
        scratch_folder(book) as scratch,
        connect(scratch / "check.duckdb") as db,
    ):
        close = Close(book, month, settings, db)
        set_database_limits(close)
        can_block = settings.reconciliation.block_above is not None
        steps = 4 if can_block else 3
        with shown_step("extracts", 1, steps):
            close.report("extracts", load_extracts(close))
        close.report("experience", implausible_settings(close))
        with shown_step("checked_extracts", 2, steps):
            findings = check_extracts(close)
        if close.has("row_accounting") and close.count("schemes"):
            with shown_step("movements", 3, steps):
                findings += trace_movements(close)
        if can_block and not any(finding.severity == "blocking" for finding in findings):
            with shown_step("reconciliation", 4, steps):
                findings += _reconciled(close)
        _show_accounting(close)
        _show_findings(close, rows_shown)
    if mistake := timetable_mistake(book):
        say(mistake, "yellow")
    if blocking := sum(finding.severity == "blocking" for finding in findings):
        raise LossbookError(
            f"The close of {month} would be blocked by {counted(blocking, 'rule')}."
        )
    say(f"Nothing in the extracts would block the close of {month}.", "bold green")


def _reconciled(close: Close) -> list[Finding]:
    """The findings on the ledger, which need the premiums worked out."""
    from lossbook.steps.actuals.covers import build_covers
    from lossbook.steps.actuals.loan_types import classify_loans
    from lossbook.steps.actuals.portfolio import Portfolio
    from lossbook.steps.actuals.premiums import actual_premiums, write_flows
    from quality.reconciliation import reconcile

    classify_loans(close)
    build_covers(close)
    write_flows(close, "actual_flows", actual_premiums(Portfolio.of(close)))
    return reconcile(close)


def _show_accounting(close: Close) -> None:
    if not close.has("row_accounting"):
        return
    accounts = close.execute(
        "SELECT extract, rows_read, rows_kept, rows_rejected, duplicates, amount_rejected, "
        "rejected_share FROM row_accounting "
        "WHERE rows_read > 0 OR extract IN ('policies', 'claims')"
    ).fetchall()
    show_table(
        [
            "Extract",
            "Rows\nread",
            "kept",
            "rejected",
            "of which\nduplicates",
            f"Rejected,\n{close.settings.currency}",
            "share",
        ],
        [[name, *map(figure, figures), percent(share)] for name, *figures, share in accounts],
    )


def _show_findings(close: Close, rows_shown: int) -> None:
    """Print the findings, the most severe last so that they stay on the screen."""
    findings = close.execute(
        "SELECT extract, rule, severity, row_count, amount, message FROM quality_findings "
        "ORDER BY list_position($order, severity), rowid",
        order=list(_HEADINGS),
    ).fetchall()
    for extract, name, severity, count, amount, message in findings:
        heading, style = _HEADINGS[severity]
        size = [counted(count, "row")] if count else []
        size += [f"{figure(amount)} {close.settings.currency}"] if amount else []
        say(f"{heading}: {extract}.{name}" + (f" ({', '.join(size)})" if size else ""), style)
        examples = close.execute(
            statement("failure_examples"), extract=extract, rule=name, rows=rows_shown
        ).fetchall()
        if examples:
            *_, problem, remedy = examples[0]
            is_usual = message.endswith(remedy)  # or else a more exact cause is known
            say(f"  {problem[0].upper()}{problem[1:]}. {remedy}" if is_usual else f"  {message}")
            for file, line, column, value, *_ in examples:
                shown = "blank" if value is None else f'"{value[:_LONGEST_VALUE]}"'
                say_item(place(file, line, column) + (f": {shown}" if column else ""))
        else:
            say(f"  {message}")
        say()
    for (error,) in close.execute("FROM check_errors").fetchall():
        say(error)
