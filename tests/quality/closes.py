"""An earlier close for a test to be compared with, made without running the whole job."""

from lossbook.close.database import literal
from tests.books import worked


def closed(book, month, until="reconciliation"):
    with worked(book, until, month) as close:
        close.execute(f"ATTACH {literal(book.close_file(month))} AS kept")
        for (table,) in close.execute("SHOW TABLES").fetchall():
            close.execute(f"CREATE TABLE kept.{table} AS FROM {table}")
        close.execute("DETACH kept")
    book.finished_marker(month).touch()
