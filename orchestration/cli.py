"""The `lossbook` command. Each sub-command is a module of `orchestration.commands`."""

import argparse
import atexit
import gc
import importlib
import io
import os
import pkgutil
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import lossbook
from lossbook.book.scratch import clear_abandoned_scratch
from lossbook.core.errors import LossbookError
from orchestration import commands
from orchestration.run.failures import explained

#: New objects between two garbage collections, where Python's own figure is 700 or 2,000.
_OBJECTS_PER_COLLECTION = 2_000_000


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lossbook", description="The monthly close for creditor and income insurance."
    )
    parser.add_argument("--version", action="version", version=f"lossbook {lossbook.__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        description = module.__doc__ or ""
        command = choices.add_parser(
            found.name.replace("_", "-"),
            help=description.splitlines()[0].replace("%", "%%"),
            description=description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run, parser=command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 stopped by data or settings, 2 wrong usage, 130 interrupted.

    Without `argv`, the command line is read and the process is taken to be the command's own.
    """
    if argv is None:
        _collect_less_garbage()
    for stream in (sys.stdout, sys.stderr):
        # Windows writes redirected output in a code page that lacks many partners' letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    try:
        with _interruptible():
            if getattr(args, "book", None):
                clear_abandoned_scratch(args.book)
            args.run(args)
    except BrokenPipeError:  # as in `lossbook status DIR | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (Exception, KeyboardInterrupt) as error:
        known = explained(error) if isinstance(error, Exception) else error
        if isinstance(known, KeyboardInterrupt):
            print("Interrupted.", file=sys.stderr)
            return 130
        if not isinstance(known, LossbookError):
            raise
        print(known, file=sys.stderr)
        return 1
    return 0


def _collect_less_garbage() -> None:
    """The libraries make a million lasting objects, which Python would search again and again.

    It would do so several more times on leaving, when every file is closed already. Arrays are
    freed as soon as they are dropped, unless a cycle of references holds them: a step makes none.
    """
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Treat SIGTERM as Ctrl-C, and obey Ctrl-C even in a background job, which ignores it."""
    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    earlier = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
