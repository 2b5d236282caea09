"""Warnings about misnamed folders of extracts, and months that have not ended."""

from datetime import date

from lossbook.book import Book
from lossbook.core.months import month_end
from orchestration.console.terminal import say


def warn_of_misfiling(book: Book, month: str) -> None:
    """Print the warnings. They are not findings: a close must not depend on the day it is run."""
    if advice := book.misnamed_folders_advice():
        say(advice, "yellow")
    if month_end(month) > date.today():
        say(
            f"{month} has not ended, and the close takes all of it as past. "
            f"Check the name of the folder extracts/{month}.",
            "yellow",
        )
