"""Atomic writes: a reader, or a run after a crash, finds the old file or folder or the new one."""

import ctypes
import errno
import hashlib
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from unicodedata import normalize

from lossbook.book.access import keep_access, own_paths
from lossbook.core.errors import LossbookError

_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")
#: On Windows a virus scanner or an indexer holds a new file for a moment.
_RETRY_SECONDS = (0.05, 0.2, 0.75)


class InUseError(LossbookError):
    """The operating system will not let a file be read or replaced."""

    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path} is open in another program, or protected.\n"
            "Close it there, or check its permissions, and run again."
        )


def files_in(folder: Path) -> dict[str, Path]:
    """The files in and below a folder, by relative name, without hidden, system or lock files."""
    paths = {normalize("NFC", p.relative_to(folder).as_posix()): p for p in folder.rglob("*")}
    return {
        name: path
        for name, path in sorted(paths.items())
        if not path.is_dir()
        and not any(
            p.startswith((".", "~$")) or p in _SYSTEM_FILES for p in name.lower().split("/")
        )
    }


def file_digest(path: Path) -> str:
    """The SHA-256 of a file's bytes."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def remove(*paths: Path) -> None:
    """Remove files or folders, if they exist."""
    for path in paths:
        try:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
        except PermissionError:
            raise InUseError(path) from None


def link(source: Path | str, target: Path | str) -> None:
    """Hard-link a file that is never changed in place, or copy it where links are not supported."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which replaces `path` only if the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = _beside(path, f"{os.getpid()}.draft")
    try:
        yield draft
        replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Replace a text file atomically. The caller must hold a lock on it."""
    with drafting(path) as draft:
        draft.write_text(text, encoding="utf-8")
        replace(draft, path)


@contextmanager
def drafting(target: Path) -> Iterator[Path]:
    """Yield an unused path beside `target`, on which to build the draft that will `replace` it.

    It clears up after an earlier crash, so the caller must hold a lock on `target`.
    """
    target = target.resolve()
    draft, old = _beside(target, "draft"), _beside(target, "old")
    if old.exists() and not target.exists():  # a crash came between two renames
        old.rename(target)
    remove(draft, old)
    try:
        yield draft
    finally:
        with suppress(OSError, InUseError):
            remove(draft)


def replace(draft: Path, target: Path) -> None:
    """Flush `draft` to disk and move it over `target`, keeping `target`'s modes and groups."""
    target = target.resolve()
    for path in own_paths(draft):
        _flush(path)
    keep_access(target, draft)
    if not target.is_dir():
        _rename(draft, target, target)
    elif not _exchange(draft, target):
        old = _beside(target, "old")
        _rename(target, old, target)
        try:
            _rename(draft, target, target)
        except BaseException:
            old.rename(target)
            raise
        shutil.rmtree(old, ignore_errors=True)
    _flush(target.parent)


def _beside(target: Path, role: str) -> Path:
    return target.with_name(f".{target.name}.{role}")


def _rename(source: Path, target: Path, named_in_error: Path) -> None:
    """Rename, retrying for about a second while another program holds the file."""
    for pause in (*_RETRY_SECONDS, 0):
        try:
            source.replace(target)
            return
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY):
                raise
            time.sleep(pause)
    raise InUseError(named_in_error)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, where the system can: Linux and macOS, on local disks."""
    if sys.platform not in ("linux", "darwin"):
        return False
    libc, first, second = ctypes.CDLL(None), os.fsencode(one), os.fsencode(other)
    at_cwd, swap = -100, 2
    if hasattr(libc, "renameat2"):
        return bool(libc.renameat2(at_cwd, first, at_cwd, second, swap) == 0)
    return hasattr(libc, "renamex_np") and libc.renamex_np(first, second, swap) == 0


def _flush(path: Path) -> None:
    try:
        descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    except OSError:  # Windows opens no folder
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise
    finally:
        os.close(descriptor)
