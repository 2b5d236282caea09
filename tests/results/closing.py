"""Consecutive closes of a small book, as far as the bridge, without a Dagster run."""

from lossbook.close.database import literal
from lossbook.close.opening import open_close
from lossbook.steps.results.bridge import TABLES
from tests.books import worked


def bridged(book, month):
    """The close's tables of change. It is then kept as finished, for the next one."""
    with open_close(book, month) as draft:
        settings = draft.read("settings")
    book.close_file(month).unlink()
    with worked(book, "bridge", month) as close:
        close.write("settings", settings)
        close.db.execute(f"ATTACH {literal(book.close_file(month))} AS kept")
        close.db.execute("COPY FROM DATABASE memory TO kept")
        book.finished_marker(month).touch()
        return {table: close.read(table) for table in TABLES}
