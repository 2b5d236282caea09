"""Lock a published close, mark its reports as signed, and keep a copy of it.

Only `lossbook run --restate` can then replace it, and the signed figures stay.
"""

import argparse
import getpass

from orchestration.console import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument(
        "--month", metavar="YYYY-MM", type=arguments.month, required=True, help="the close to lock"
    )
    parser.add_argument("--by", metavar="NAME", help="who signs; by default your login")
    parser.add_argument("--note", metavar="TEXT", help="kept with the signed figures")


def run(args: argparse.Namespace) -> None:
    from lossbook.settings import load_settings
    from orchestration.console.closing import publish_month, recover_and_tell
    from orchestration.console.terminal import say
    from orchestration.run.status import month_status
    from quality.reject_files import write_reject_files
    from reports.build import build_reports
    from reports.marts.sign_off import sign_off
    from reports.marts.signatures import described, signed_copy

    recover_and_tell(args.book, [args.month])
    book, month = args.book, args.book.choose_finished_month(args.month)
    status = month_status(book, month, load_settings(book), None)
    if status.signature and not status.published:  # an earlier sign-off was cut short
        publish_month(book, month)
    by = args.by or _login(args.parser)
    signature = sign_off(book, month, by, args.note, write_reject_files, build_reports)
    say(f"{month} is {described(signature)}.", "bold")
    say(f"The signed figures are kept in {signed_copy(book, month, signature)}.")
    say(f"The reports in {book.reports_folder(month)} show the signature.")
    if changes := status.changes:
        say(f"They are as published. Changed since then: {', '.join(changes)}.", "yellow")


def _login(parser: argparse.ArgumentParser) -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        parser.error("say who signs, with --by")
