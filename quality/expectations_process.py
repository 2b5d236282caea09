"""Running Great Expectations in a process of its own.

It takes seconds to import, which another core can spend while the close starts.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from quality.expectations import Limits, Values

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_process: ContextVar["subprocess.Popen[bytes] | None"] = ContextVar("process", default=None)


@contextmanager
def expectations_aside() -> Iterator[None]:
    """Start the process, which ends with the block or with `stop_process`.

    It is not started once Dagster is imported, as in a command's second close: it would only be
    waited for.
    """
    if "dagster" not in sys.modules and (os.cpu_count() or 1) > 1:
        command, pipe = [sys.executable, "-P", "-c", _START, *sys.path], subprocess.PIPE
        with suppress(OSError):
            _process.set(
                subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
            )
    try:
        yield
    finally:
        stop_process()


def stop_process() -> None:
    """End the process, if there is one, to free its memory."""
    if process := _process.get():
        _process.set(None)
        with suppress(OSError), process:
            process.kill()


def unexpected_values(extract: str, limits: "Mapping[str, Limits]", values: "Values") -> "Values":
    """As in `quality.expectations`. If the process fails, this one does the work itself."""
    from quality import expectations

    if (process := _process.get()) and process.stdin and process.stdout:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump((extract, limits, values), process.stdin)
            process.stdin.flush()
            found: Values = pickle.load(process.stdout)
            return found
        stop_process()
    return expectations.unexpected_values(extract, limits, values)


def serve() -> None:
    """Answer questions until the close ends, or is killed, and so closes the pipe."""
    import gc

    gc.disable()  # it would slow the imports by a fifth, and the process is short-lived
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not pass for an answer
    from quality import expectations

    expectations.batch_definition()
    while True:
        pickle.dump(expectations.unexpected_values(*pickle.load(sys.stdin.buffer)), answers)
        answers.flush()
