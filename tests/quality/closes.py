"""An earlier close for a test to be compared with, made without running the whole job."""

from tests.books import keep_as_finished, worked


def closed(book, month, until="reconciliation"):
    with worked(book, until, month) as close:
        keep_as_finished(close)
