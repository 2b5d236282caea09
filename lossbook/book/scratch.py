"""Temporary folders for personal data. The next command removes any that a kill leaves."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from lossbook.book import Book

_PREFIX = ".lossbook-scratch-"
#: Held for as long as the folder is in use. The system frees it if its holder dies.
_LOCK = "lock"


@contextmanager
def scratch_folder(book: Book) -> Iterator[Path]:
    """A private folder under `closes/` or, failing that, in the system's temporary folder."""
    clear_abandoned_scratch(book)
    try:
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=book.closes_folder))
    except OSError:  # the book is read-only, or has never been closed
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    try:
        with FileLock(folder / _LOCK):
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def clear_abandoned_scratch(book: Book) -> None:
    for parent in (book.closes_folder, Path(tempfile.gettempdir())):
        for folder in parent.glob(f"{_PREFIX}*"):
            with suppress(OSError):  # it is in use, or another user's
                # One that holds nothing yet may be about to be locked.
                if folder.is_symlink() or all(path.name == _LOCK for path in folder.iterdir()):
                    continue
                with FileLock(folder / _LOCK, timeout=0):
                    pass
                shutil.rmtree(folder)
