"""Open Dagster's web interface on a book, for this machine only."""

import argparse
import os
import subprocess
import sys

from orchestration import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument("--port", type=int, default=3000, help="by default 3000")


def run(args: argparse.Namespace) -> None:
    args.book.choose_month(None)
    command = [sys.executable, "-m", "dagster", "dev", "-m", "orchestration.workspace"]
    subprocess.run(
        [*command, "--host", "127.0.0.1", "--port", str(args.port)],
        env=os.environ | {"LOSSBOOK_BOOK": str(args.book.root)},
        check=False,
    )
