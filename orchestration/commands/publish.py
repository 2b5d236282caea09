"""Publish the finished closes that the marts or reports lack. Calculates nothing.

Use it after a program has kept a file from being replaced, or to restore marts, Parquet files or
reports that are lost or damaged.
"""

import argparse

from lossbook.core.errors import LossbookError
from orchestration.console import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument(
        "--month", metavar="YYYY-MM", type=arguments.month, help="this one, even if it is published"
    )


def run(args: argparse.Namespace) -> None:
    from lossbook.close.damage import lost_close_message
    from orchestration.console.closing import publish_month, recover_and_tell
    from orchestration.console.terminal import say
    from orchestration.run.status import month_status
    from reports.marts.marts_file import published_closes

    book = args.book
    recover_and_tell(book, [args.month] if args.month else book.closed_months())
    closed, published = book.closed_months(), published_closes(book)
    if not closed or (args.month and args.month not in closed):
        book.choose_finished_month(args.month)
    failures = []
    for month in [args.month] if args.month else closed:
        status = month_status(book, month, None, published)
        try:
            if args.month or not status.published:
                publish_month(book, month)
            if status.is_damaged:
                raise LossbookError(lost_close_message(book, month))
        except LossbookError as error:  # the other months are still worth publishing
            failures.append(str(error))
    if failures:
        raise LossbookError("\n".join(failures))
    say(f"{args.month or 'Every finished close'} is published.")
