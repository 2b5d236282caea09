"""`booked`, the accounting view: what each close added, which no later close changes."""

from collections.abc import Iterator

from lossbook.accounts.ratios import ADDITIVE
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.close.stored_settings import stored_settings
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.core.months import add_months, month_end
from lossbook.core.timescale import first_days, month_of


def write_booked(close: Close) -> list[Finding]:
    """A first close books each past month in itself. A later one books what is new in its own."""
    with close.previous() as month:
        before = stored_settings(close.db, "previous") if month else close.settings
        carries_on = month is not None and before.currency == close.settings.currency
        known = "previous.performance" if carries_on else "performance"
        if carries_on and close.value("SELECT count(*) FROM previous.booked"):
            so_far = "FROM previous.booked"
        else:  # a close of format 1 booked nothing
            so_far = statement("booked_in_own_month").format(performance=known)
        close.execute(f"CREATE OR REPLACE TEMP TABLE booked_so_far AS\n{so_far}", flows=ADDITIVE)
        close.execute(
            f"CREATE OR REPLACE TABLE booked AS\n{statement('booked').format(known=known)}",
            flows=ADDITIVE,
            year_opens=first_days(close.fiscal_year)[0].item().date(),
        )
    close.execute("DROP TABLE booked_so_far")
    if month and not carries_on:
        message = (
            f"The book's currency was {before.currency} at the close of {month}. What was booked "
            "in it cannot be carried on, so each past month is booked again in itself."
        )
        return [Finding("booked", "booked_afresh", message)]
    return list(_year_end_findings(close, month, before.year_end_month)) if month else []


def _year_end_findings(close: Close, previous: str, year_end_month: int) -> Iterator[Finding]:
    if year_end_month != close.settings.year_end_month:
        message = (
            f"The fiscal year ended in month {year_end_month} at the close of {previous}. Up to "
            "that close, prior-year development stays as it was booked, on the old years. A budget "
            "by year is now set against the new years: send it again."
        )
        yield Finding("booked", "fiscal_year_changed", message)
    if (skipped := close.fiscal_year[0] - 1 - month_of(month_end(previous))) > 0:
        message = (
            f"{add_months(previous, skipped)} ends a year and was not closed. So all that was "
            f"earned and incurred in {counted(skipped, 'month')} after {previous} is booked now, "
            "as prior-year development. Close that month, and then this one again."
        )
        yield Finding("booked", "year_end_skipped", message)
