"""Consecutive closes of a small book, as far as the bridge, without a Dagster run."""

from lossbook.steps.results.bridge import TABLES
from tests.books import keep_as_finished, worked


def bridged(book, month):
    """The close's tables of change. It is then kept as finished, for the next one."""
    with worked(book, "bridge", month) as close:
        keep_as_finished(close)
        return {table: close.read(table) for table in TABLES}
