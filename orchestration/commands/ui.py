"""Open Dagster's web interface on a book, for this machine only.

It also runs Dagster's daemon, and so the schedule, the sensor and backfills. Stop it with Ctrl-C.
On a server, use `lossbook serve`.
"""

import argparse
import warnings

from lossbook.core.errors import LossbookError
from orchestration.console import arguments

HOST = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument("--port", type=port, default=3000, help="by default 3000")


def port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 2**16):
        raise argparse.ArgumentTypeError("a port is a number from 1 to 65535")
    return int(text)


def run(args: argparse.Namespace) -> None:
    from lossbook.settings import load_settings
    from orchestration.console.terminal import say
    from orchestration.defs.timetable import timetable_mistake
    from orchestration.run import services

    services.require_book(args.book)
    load_settings(args.book)
    if mistake := timetable_mistake(args.book):
        raise LossbookError(mistake)
    services.require_free_port(HOST, args.port)
    with services.in_dagster_home(args.book) as home:
        say(f"Starting Dagster on http://{HOST}:{args.port}. Stop it with Ctrl-C.", "bold")
        warnings.filterwarnings("ignore", "Function `dev_command` is superseded")
        address = ["--host", HOST, "--port", str(args.port)]
        services.run_dagster("dagster", home, "dev", "--log-level", "warning", *address)
