"""Close a month, by default the latest, and publish its marts."""

import argparse

from lossbook.book import Book
from orchestration import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    arguments.add_month(parser)


def run(args: argparse.Namespace) -> None:
    close_month(args.book, args.month)


def close_month(book: Book, month: str | None = None, *, summary: bool = True) -> None:
    """Run a close, showing its progress and then, with `summary`, its results."""
    from orchestration.terminal import say

    month = book.choose_month(month)
    say(f"Closing {month} of {book.root}", "bold")

    from orchestration.runs import run_close
    from orchestration.summary import show_summary

    run_close(book, month, progress=lambda step, seconds: say(f"  {step:<20}{seconds:6.1f} s"))
    if summary:
        show_summary(book, month)
