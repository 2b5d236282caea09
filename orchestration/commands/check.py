"""Read and check a month's extracts, by default the latest, and publish nothing."""

import argparse

from orchestration.console import arguments
from quality.expectations_process import expectations_aside


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    arguments.add_month(parser)
    parser.add_argument(
        "--rows", metavar="N", type=int, default=3, help="rows to show for each rule (3)"
    )


def run(args: argparse.Namespace) -> None:
    month = args.book.choose_month(args.month)

    with expectations_aside():
        from orchestration.console.checking import check_month
        from orchestration.console.misfiled import warn_of_misfiling

        warn_of_misfiling(args.book, month)
        check_month(args.book, month, max(args.rows, 0))
