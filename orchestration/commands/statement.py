"""Write a partner's statement for a calendar year: a page and a workbook to send to it.

It gives premiums, commission, claims, reserves and the profit-share account, as they were booked,
and holds nothing of any other partner.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from lossbook.core.messages import listed
from lossbook.language import Code, Language
from orchestration.console import arguments

if TYPE_CHECKING:
    from reports.statement.figures import PartnerYear


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument("--partner", metavar="NAME", required=True, help="as the schemes name it")
    parser.add_argument("--year", metavar="YYYY", type=int, help="by default that of the close")
    arguments.add_month(parser)
    parser.add_argument("--out", metavar="FOLDER", type=Path, required=True, help="where to write")
    parser.add_argument("--language", choices=get_args(Code), help="by default the book's")


def run(args: argparse.Namespace) -> None:
    from orchestration.console.terminal import say
    from reports.marts.marts_file import read_marts
    from reports.statement import Statement, write_statement
    from reports.statement.figures import PartnerYear

    with read_marts(args.book) as db:
        month = args.month or db.execute("SELECT max(close_month) FROM closes").fetchall()[0][0]
        language = args.language and Language(args.language)
        figures = PartnerYear.of(db, month, args.partner, args.year, language)
        statement = Statement.of(figures, args.book.root.name)
        page, workbook = write_statement(statement, figures, args.out.expanduser())
        say(statement.title, "bold")
        say(f"{statement.subtitle} · {figures.published.standing}")
        warnings = [*statement.caveats, *_before_sending(figures)]
    for warning in warnings:
        say(warning, "yellow")
    say()
    say(f"Page      {page}")
    say(f"Workbook  {workbook}")


def _before_sending(figures: "PartnerYear") -> Iterator[str]:
    """What the sender should know, and the partner is not told."""
    month = figures.published.month
    if closed_since := figures.published.closed_again_since:
        yield (
            f"{listed(closed_since)} was closed again after {month}, so this statement lacks any "
            f"correction made then. To include it, run the months up to {month} again, with "
            "--restate if they are signed."
        )
    for moved in figures.moved_schemes.itertuples():
        yield (
            f"Check before sending: {moved.scheme_id} was {moved.old_partner}'s up to the close of "
            f"{moved.last_close}, and its whole year is now in the statement of "
            f"{moved.new_partner}. For the months before, use --month {moved.last_close}."
        )
