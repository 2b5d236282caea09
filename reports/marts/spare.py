"""A spare copy of `marts.duckdb`, made while a run calculates, to be its next draft.

Each publication needs a file of its own, since readers keep the old one open, and that file grows
with every close. A spare is taken only if it is whole and the marts have not changed since;
otherwise the publication copies them itself.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from lossbook.book import Book
from lossbook.book.scratch import scratch_folder

#: Smaller marts are copied in no time.
MIN_BYTES = 50_000_000
_CHUNK_BYTES = 1 << 20
#: DuckDB's headers count its checkpoints, and so tell versions apart where file times are coarse.
_HEADER_BYTES = 3 * 4096

#: By marts' file, the spare that this process holds.
_spares: dict[Path, "_Spare"] = {}


@contextmanager
def keeping_spare(book: Book) -> Iterator[Callable[[], None]]:
    """Yield a function that starts a spare, unless there is one. It is removed on leaving."""

    def prepare() -> None:
        with suppress(OSError):
            if book.marts_file not in _spares and book.marts_file.stat().st_size >= MIN_BYTES:
                _spares[book.marts_file] = _Spare(book)

    try:
        yield prepare
    finally:
        if spare := _spares.pop(book.marts_file, None):
            spare.discard()


def take_spare(book: Book, draft: Path) -> bool:
    """Move a copy of the marts as they now are to `draft`, if one was made ahead."""
    if (spare := _spares.pop(book.marts_file, None)) is None:
        return False
    try:
        spare.thread.join()
        with book.marts_file.open("rb") as marts:
            if spare.version != _version(marts):
                return False
        spare.path.rename(draft)
        return True
    except OSError:  # as when the marts are on another disk
        return False
    finally:
        spare.discard()


class _Spare:
    """Making one starts the copy, in another thread."""

    def __init__(self, book: Book) -> None:
        #: That of the marts, once they are all copied and on the disk.
        self.version: tuple[object, ...] | None = None
        self._unwanted = threading.Event()
        with ExitStack() as stack:
            self.path = stack.enter_context(scratch_folder(book)) / book.marts_file.name
            marts = stack.enter_context(book.marts_file.open("rb"))
            self.thread = threading.Thread(target=self._copy, args=[marts], daemon=True)
            self.thread.start()
            self._held = stack.pop_all()

    def discard(self) -> None:
        self._unwanted.set()
        self.thread.join()
        self._held.close()

    def _copy(self, marts: BinaryIO) -> None:
        try:
            version = _version(marts)
            with self.path.open("wb") as copy:
                while chunk := marts.read(_CHUNK_BYTES):
                    if self._unwanted.is_set():
                        return
                    copy.write(chunk)
                copy.flush()
                os.fsync(copy.fileno())
            self.version = version
        except OSError:  # the close may need what room is left
            with suppress(OSError):
                self.path.unlink()
        finally:
            # On Windows an open file cannot be replaced. Elsewhere, closing it would release the
            # lock of any DuckDB connection that this process has to it just now.
            if os.name == "nt":
                marts.close()


def _version(marts: BinaryIO) -> tuple[object, ...]:
    status, header = os.fstat(marts.fileno()), marts.read(_HEADER_BYTES)
    marts.seek(0)
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns, header
