"""Running Dagster's own programs on a book: `dagster dev`, the web server or the daemon."""

import os
import runpy
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path

import yaml

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from orchestration.run.instance import add_setting, home_lock, plain_path, prepare_home

_QUIET_RUNS = """
# A run prints only its warnings and errors. The UI still has all its events.
python_logs:
  python_log_level: WARNING
"""


def require_book(book: Book) -> None:
    if not book.settings_file.exists():
        book.choose_month(None)


def require_free_port(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise LossbookError(
            f"Port {port} cannot be used: {os.strerror(error.errno or 0)}.\n"
            "Choose another with --port."
        ) from None


@contextmanager
def in_dagster_home(book: Book) -> Iterator[Path]:
    """Point this process, and those that it starts, at the book. Yields its Dagster home."""
    with ExitStack() as stack:
        try:
            home = stack.enter_context(plain_path(prepare_home(book)))
            with home_lock(book):
                add_setting(book, _QUIET_RUNS)
        except OSError as error:
            raise LossbookError(
                f"Dagster cannot use {book.dagster_home}: {error.strerror}.\nCheck its "
                "permissions. On Windows, take any [, ] or % out of the book's path."
            ) from None
        except yaml.YAMLError as error:
            raise LossbookError(
                f"{book.dagster_home / 'dagster.yaml'} is not valid YAML: {error}\n"
                "Correct it, or delete it to have it written anew."
            ) from None
        os.environ.update(LOSSBOOK_BOOK=str(book.root), DAGSTER_HOME=str(home))
        # Away from any folder of the user's that is named like one of our packages. Dagster would
        # take a linked home for another folder, and warn of its dagster.yaml.
        stack.enter_context(chdir(home if home == book.dagster_home else home.parent))
        yield home


def run_dagster(module: str, home: Path, *arguments: str) -> None:
    """In this very process, so that a signal to it reaches Dagster, which stops what it started."""
    sys.argv = [module, *arguments, "--workspace", str(home / "workspace.yaml")]
    runpy.run_module(module, run_name="__main__")
