"""Noting which of a book's files some work reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lossbook.book.files import file_digest

#: Not a context variable, since the work may read in threads of its own.
_watchers: dict[object, dict[Path, str]] = {}


@contextmanager
def watching_files() -> Iterator[dict[Path, str]]:
    """Yields a dictionary that fills with the files read, each with its SHA-256."""
    _watchers[key := object()] = {}
    try:
        yield _watchers[key]
    finally:
        del _watchers[key]


def about_to_read(path: Path) -> None:
    for read in list(_watchers.values()):
        read.setdefault(path, file_digest(path))
