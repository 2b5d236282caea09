"""Error messages for a failed run: in full for the terminal, and redacted for logs."""

import errno
import re
import traceback
from collections.abc import Sequence
from pathlib import Path

from lossbook.core.errors import LossbookError

_DISK_FULL = re.compile(
    "no space left|disk is full|disk full|not enough space on the disk|quota exceeded"
    "|file too large|max_temp_directory_size",
    re.IGNORECASE,
)
#: A cell quoted from an extract. Identifiers and dates have digits; headers seldom do.
_QUOTED = re.compile(r'"[^"\n]*"')


class BlockedError(LossbookError):
    """A blocking rule has failed. Its findings hold nothing personal."""

    def __init__(self, month: str, findings: Sequence[str]) -> None:
        heading = f"The close of {month} is blocked, and nothing is published."
        super().__init__("\n".join([heading, *findings]))


def explained(error: Exception) -> BaseException:
    """The error as a `LossbookError` if disk, memory or permissions caused it; else unchanged.

    DuckDB turns a Ctrl-C during a query into an error of its own, which is turned back.
    """
    if type(error) is RuntimeError and str(error) == "Query interrupted":
        return KeyboardInterrupt()
    cause: BaseException | None = error
    while cause is not None:
        full = isinstance(cause, OSError) and cause.errno in (errno.ENOSPC, errno.EFBIG)
        if full or (not isinstance(cause, LossbookError) and _DISK_FULL.search(str(cause))):
            return LossbookError(
                "The disk is full. What was published is still whole.\n"
                "Free some space, and run again."
            )
        cause = cause.__cause__ or cause.__context__
    if type(error).__name__ == "OutOfMemoryException":
        return LossbookError(
            "The database needs more memory than it is allowed.\n"
            "Raise compute.database_memory_gb in book.yaml."
        )
    if isinstance(error, MemoryError):
        return LossbookError(
            "The machine has run out of memory.\n"
            "Lower compute.shard_covers or compute.database_memory_gb in book.yaml."
        )
    if isinstance(error, OSError) and error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return LossbookError(
            f"{error.filename}: {error.strerror}.\n"
            "Close it in any program that has it open, or run as the user who owns the book."
        )
    return error


def redacted_message(error: BaseException, details: Path | None = None) -> str:
    """The error's message without any value from an extract, which a library's might quote.

    `details` is the file that holds the full message.
    """
    if isinstance(error, KeyboardInterrupt):
        return "The run was interrupted."
    if isinstance(error, BlockedError):
        return str(error)
    where = f"The full message is in {details}." if details else ""
    if isinstance(error, LossbookError):
        text = _QUOTED.sub(lambda m: '"..."' if re.search(r"\d", m[0]) else m[0], str(error))
        return text if text == str(error) else f"{text}\n{where}".strip()
    frames = "".join(traceback.format_tb(error.__traceback__))
    return f"A fault in Lossbook: {type(error).__name__}. {where}\nTraceback:\n{frames}"
