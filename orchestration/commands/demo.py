"""Write a synthetic book, and close its two months.

The folder must be new, empty, or an earlier demo whose inputs have not been changed.
"""

import argparse
from collections.abc import Callable

from orchestration.console import arguments


def _at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        digits = text.replace(",", "").replace("_", "")
        if not digits.isdecimal() or int(digits) < least:
            raise argparse.ArgumentTypeError(f'"{text}" is not a whole number of {least} or more')
        return int(digits)

    return whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "book",
        metavar="DIR",
        nargs="?",
        type=arguments.book,
        default="demo-book",
        help="where to write it (demo-book)",
    )
    parser.add_argument(
        "--policies", metavar="N", type=_at_least(1), default=20_000, help="its size (20,000)"
    )
    parser.add_argument(
        "--seed", metavar="S", type=_at_least(0), default=0, help="another seed, another book (0)"
    )


def run(args: argparse.Namespace) -> None:
    from orchestration.console.progress import shown_step
    from orchestration.console.terminal import say

    say(f"Writing a synthetic book of {args.policies:,} policies to {args.book.root}", "bold")

    with shown_step("writing"):
        from lossbook.demo import MONTHS, write_demo_book
        from lossbook.demo.deliveries import DELIVERIES
        from orchestration.console.closing import close_month

        write_demo_book(
            args.book.root,
            args.policies,
            args.seed,
            next_year=False,
            deliveries=DELIVERIES,
            moving_terms=True,
        )
    for month in MONTHS:
        close_month(args.book, month, summary=month == MONTHS[-1])
