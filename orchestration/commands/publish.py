"""Publish the finished closes that the marts or reports lack. Calculates nothing.

Use it after a program has kept a file from being replaced, or to rebuild lost marts.
"""

import argparse

from orchestration.console import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument(
        "--month", metavar="YYYY-MM", type=arguments.month, help="this one, even if it is published"
    )


def run(args: argparse.Namespace) -> None:
    from orchestration.console.closing import publish_month
    from orchestration.console.terminal import say
    from orchestration.run.status import month_status
    from reports.marts.marts_file import published_closes

    book = args.book
    book.choose_finished_month(args.month)
    published = published_closes(book)
    lacking = (
        m for m in book.finished_months() if not month_status(book, m, None, published).published
    )
    for month in [args.month] if args.month else lacking:
        publish_month(book, month)
    say(f"{args.month or 'Every finished close'} is published.")
