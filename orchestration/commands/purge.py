"""Remove the personal data of old months. Their marts, reports and signatures stay.

A purged month can no longer be explained, studied, signed or closed again. The close that the next
one builds on is refused.
"""

import argparse
from pathlib import Path

from lossbook.book import Book
from lossbook.book.paths import months_in
from lossbook.core.errors import LossbookError
from orchestration.console import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    months = parser.add_mutually_exclusive_group(required=True)
    months.add_argument("--month", metavar="YYYY-MM", type=arguments.month, help="this month")
    months.add_argument(
        "--before", metavar="YYYY-MM", type=arguments.month, help="every month before this one"
    )
    parser.add_argument("--extracts", action="store_true", help="the lenders' files too")
    parser.add_argument("--dry-run", action="store_true", help="list the files, and remove none")


def run(args: argparse.Namespace) -> None:
    from orchestration.console.closing import recover_and_tell
    from orchestration.console.terminal import say, say_item
    from orchestration.run.retention import personal_data, purge, require_not_needed

    book: Book = args.book
    if not args.dry_run:
        recover_and_tell(book)
    known = sorted({*book.closed_months(), *book.extract_months(), *months_in(book.closes_folder)})
    months = [args.month] if args.month else [month for month in known if month < args.before]
    if not months:
        raise LossbookError(f"{book.root} has no month before {args.before}.\nNothing is removed.")
    for month in months:
        require_not_needed(book, month)
    found = {month: personal_data(book, month, extracts=args.extracts) for month in months}
    if not args.dry_run:  # the last chance to mend the marts from these closes
        recover_and_tell(book, [month for month in months if found[month]])
    for month, paths in found.items():
        if not paths:
            say(f"{month} has nothing left to remove.")
            continue
        size = sum(map(_size, paths)) / 1e6
        if not args.dry_run:
            purge(book, month, extracts=args.extracts)
        say(f"{month}: {'would remove' if args.dry_run else 'removed'} {size:,.1f} MB", "bold")
        for path in paths:
            say_item(path.relative_to(book.root).as_posix())
    if not args.extracts and any(book.extracts_folder(month).exists() for month in months):
        say("The lenders' files under extracts/ stay. Add --extracts to remove them too.", "yellow")


def _size(path: Path) -> int:
    return sum(file.stat().st_size for file in [path, *path.rglob("*")] if file.is_file())
