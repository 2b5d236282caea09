"""Close a month, by default the latest, and publish its marts.

A month whose extracts, tables, settings and previous close are as they were is left as it is.
Otherwise, the files and the early steps that have not changed are not worked through again.
"""

import argparse

from orchestration.console import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    arguments.add_month(parser)
    parser.add_argument(
        "--from",
        dest="first",
        metavar="YYYY-MM",
        type=arguments.month,
        help="first close each earlier month from this one on, except those signed off or purged",
    )
    parser.add_argument(
        "--force", action="store_true", help="work everything out again, changed or not"
    )
    parser.add_argument(
        "--restate",
        action="store_true",
        help="replace a close that is signed off, whose copy is kept, or purged",
    )


def run(args: argparse.Namespace) -> None:
    from orchestration.console.closing import close_month, recover_and_tell
    from orchestration.console.misfiled import warn_of_misfiling
    from orchestration.console.terminal import say
    from orchestration.run.protection import why_not_repeatable
    from reports.marts.signatures import signature_in_force

    book, last = args.book, args.book.choose_month(args.month)
    if args.first and args.first > last:
        args.parser.error(f"--from {args.first} is after {last}")
    warn_of_misfiling(book, last)
    if args.first:
        recover_and_tell(book)
    for month in (m for m in book.extract_months() if (args.first or last) <= m <= last):
        if args.first and not args.restate and signature_in_force(book, month):
            say(f"{month} is signed off, and is left as it is.")
        elif (
            args.first
            and not (args.restate and args.force)
            and (reason := why_not_repeatable(book, month))
        ):
            say(f"{month} is left as it is: {reason}.")
        else:
            close_month(book, month, summary=month == last, force=args.force, restate=args.restate)
