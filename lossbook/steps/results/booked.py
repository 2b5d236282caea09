"""`booked`, the accounting view: what each close added, which no later close changes."""

from lossbook.accounts.ratios import FLOWS
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.close.stored_settings import stored_settings
from lossbook.core.findings import Finding

#: The measures of `performance` that add up over months.
BOOKED_FLOWS = [
    *("exposure_years", "written_premium", "refunds", "claim_count", "ibnr", "commission_paid"),
    *FLOWS,
]


def write_booked(close: Close) -> list[Finding]:
    """A first close books each past month in itself. A later one books what is new in its own."""
    findings = []
    with close.previous() as month:
        currency = month and stored_settings(close.db, "previous").currency
        if month and currency != close.settings.currency:
            message = (
                f"The book's currency was {currency} at the close of {month}. What was booked in "
                "it cannot be carried on, so each past month is booked again in itself."
            )
            findings.append(Finding("booked", "booked_afresh", message))
            month = None
        if month and close.value("SELECT count(*) FROM previous.booked"):
            so_far = "FROM previous.booked"
        else:  # a close of format 1 booked nothing
            so_far = statement("booked_in_own_month").format(
                performance="previous.performance" if month else "performance"
            )
        close.execute(
            f"CREATE OR REPLACE TEMP TABLE booked_so_far AS\n{so_far}", flows=BOOKED_FLOWS
        )
    close.build("booked", flows=BOOKED_FLOWS)
    close.execute("DROP TABLE booked_so_far")
    return findings
