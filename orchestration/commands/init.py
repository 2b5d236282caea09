"""Start a book: write a commented book.yaml, with a mapping proposed from any extracts."""

import argparse

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from orchestration.console import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)


def run(args: argparse.Namespace) -> None:
    from lossbook.settings import load_settings
    from lossbook.settings.template import starter_settings
    from orchestration.console.terminal import say, say_item

    book: Book = args.book
    months = book.extract_months()
    mapping: list[str] = []
    tasks: list[str] = []
    if months:
        from lossbook.extracts.proposal import propose_mapping

        folder = book.extracts_folder(months[-1])
        mapping, tasks = propose_mapping(folder, load_settings(book).extracts)
    if book.settings_file.exists():
        say(f"{book.settings_file} exists, and is left as it is.")
        if mapping:
            say(f"The headers of {months[-1]} suggest:\n\nextracts:\n  " + "\n  ".join(mapping))
    else:
        _create(book, starter_settings(mapping))
        proposed = f", with a mapping from the headers of {months[-1]}" if mapping else ""
        say(f"Wrote {book.settings_file}{proposed}.")
    if tasks:
        say("\nLeft to do:", "bold")
    for task in tasks:
        say_item(task)
    if not months:
        say(f"Put a month's policies, claims and schemes in {book.extracts_folder('YYYY-MM')}.")
    say(f"\nNext: lossbook check {book.root}")


def _create(book: Book, settings: str) -> None:
    try:
        for folder in ("extracts", "tables"):
            (book.root / folder).mkdir(parents=True, exist_ok=True)
        with book.settings_file.open("x", encoding="utf-8") as file:
            file.write(settings)
    except OSError as error:
        raise LossbookError(
            f"{book.root}: {error.strerror}.\nGive a folder that you can write to."
        ) from None
