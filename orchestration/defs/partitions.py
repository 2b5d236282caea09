"""A book's months as Dagster partitions, and the order in which a backfill may close them."""

from datetime import UTC, datetime

import dagster as dg

from lossbook.book import Book
from lossbook.core.months import add_months
from orchestration.defs.jobs import CLOSE_JOB, MONTH_TAG
from orchestration.run.graph import EXTRACTS

PREVIOUS_MONTH = dg.TimeWindowPartitionMapping(start_offset=-1, end_offset=-1)
_BACKFILL_TAG = "dagster/backfill"


def book_partitions(book: Book) -> dg.MonthlyPartitionsDefinition:
    """The months that have extracts or a close, and those after them up to the present one.

    Dagster fixes them when it loads the definitions, so the months that the schedule and the sensor
    are still waiting for must be among them.
    """
    today = datetime.now(UTC)
    known = sorted({*book.extract_months(), *book.finished_months()})
    months = [*known, f"{today:%Y-%m}"]
    first, last = min(months), max(months)
    ahead = 12 * (int(last[:4]) - today.year) + int(last[5:]) - today.month
    skipped, month = [], first
    while known and month < known[-1]:
        if month not in known:
            skipped.append(datetime.strptime(month, "%Y-%m").replace(tzinfo=UTC))
        month = add_months(month, 1)
    return dg.MonthlyPartitionsDefinition(
        start_date=first, fmt="%Y-%m", end_offset=1 + ahead, exclusions=skipped
    )


def require_earlier_months(instance: dg.DagsterInstance, run: dg.DagsterRun) -> None:
    """Stop a backfill's close unless the backfill's closes of earlier months have succeeded.

    Dagster queues them oldest first, and would go on after a failure. A run that the user
    re-executes is left to go ahead.
    """
    if _BACKFILL_TAG not in run.tags or run.parent_run_id or not _is_close(run):
        return
    runs = instance.get_runs(dg.RunsFilter(tags={_BACKFILL_TAG: run.tags[_BACKFILL_TAG]}))
    latest = {other.tags[MONTH_TAG]: other for other in reversed(runs) if _is_close(other)}
    month = run.tags[MONTH_TAG]
    if unclosed := [m for m, other in latest.items() if m < month and not other.is_success]:
        raise dg.Failure(
            f"{month} builds on {min(unclosed)}, which this backfill has not closed.\n"
            f"See that month's run, then launch a backfill again from {min(unclosed)}, or from the "
            "month after it if it is signed off."
        )


def _is_close(run: dg.DagsterRun) -> bool:
    """Whether the run starts its month afresh, unlike one for the reports or a study."""
    if run.asset_selection:
        return dg.AssetKey(EXTRACTS) in run.asset_selection
    return run.job_name == CLOSE_JOB
