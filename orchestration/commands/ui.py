"""Open Dagster's web interface on a book, for this machine only.

It also runs Dagster's daemon, and so the schedule, the sensor and backfills. Stop it with Ctrl-C.
"""

import argparse
import os
import runpy
import socket
import sys
import warnings
from contextlib import ExitStack, chdir
from pathlib import Path

from lossbook.core.errors import LossbookError
from orchestration.console import arguments

HOST = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument("--port", type=int, default=3000, help="by default 3000")


def run(args: argparse.Namespace) -> None:
    from lossbook.settings import load_settings
    from orchestration.console.terminal import say
    from orchestration.defs.timetable import timetable_mistake
    from orchestration.run.instance import plain_path, prepare_home

    book = args.book
    if not book.settings_file.exists():
        book.choose_month(None)
    if not 0 < args.port < 2**16:
        args.parser.error("a port is a number from 1 to 65535")
    load_settings(book)
    if mistake := timetable_mistake(book):
        raise LossbookError(mistake)
    try:
        socket.create_server((HOST, args.port)).close()
    except OSError as error:
        raise LossbookError(
            f"Port {args.port} cannot be used: {os.strerror(error.errno or 0)}.\n"
            "Choose another with --port."
        ) from None
    with ExitStack() as stack:
        try:
            home = stack.enter_context(plain_path(prepare_home(book)))
        except OSError as error:
            raise LossbookError(
                f"Dagster cannot use {book.dagster_home}: {error.strerror}.\nCheck its "
                "permissions. On Windows, take any [, ] or % out of the book's path."
            ) from None
        say(f"Starting Dagster on http://{HOST}:{args.port}. Stop it with Ctrl-C.", "bold")
        os.environ.update(LOSSBOOK_BOOK=str(book.root), DAGSTER_HOME=str(home))
        # Away from any folder of the user's that is named like one of our packages. Dagster would
        # take a linked home for another folder, and warn of its dagster.yaml.
        stack.enter_context(chdir(home if home == book.dagster_home else home.parent))
        _run_dagster(home / "workspace.yaml", args.port)


def _run_dagster(workspace: Path, port: int) -> None:
    warnings.filterwarnings("ignore", "Function `dev_command` is superseded")
    # In this very process, so that a signal to it reaches Dagster, which stops what it started.
    sys.argv = ["dagster", "dev", "--workspace", str(workspace), "--log-level", "warning"]
    sys.argv += ["--host", HOST, "--port", str(port)]
    runpy.run_module("dagster", run_name="__main__")
