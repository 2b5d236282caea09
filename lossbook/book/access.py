"""Who may read a file: private folders, and the modes and groups that a replaced file keeps."""

import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

#: Where Linux keeps what `setfacl` sets.
_ACLS = ("system.posix_acl_access", "system.posix_acl_default")


def private_folder(folder: Path) -> Path:
    """Make a folder that only its owner can enter. On Windows, Python maps the mode to an ACL."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    restrict(folder)
    return folder


def restrict(path: Path) -> None:
    """Give only its owner access to a file or folder."""
    with suppress(OSError):  # some network drives have no modes
        path.chmod(0o700 if path.is_dir() else 0o600)


def own_paths(path: Path) -> Iterator[Path]:
    """`path` and all that is in it, each folder first, but for hard links to files elsewhere."""
    yield path
    for name in sorted(os.listdir(path)) if path.is_dir() else []:  # noqa: PTH208
        status = os.lstat(f"{path}/{name}")  # there are thousands, and a `Path` costs more
        if stat.S_ISDIR(status.st_mode):
            yield from own_paths(path / name)
        elif status.st_nlink <= 1:
            yield path / name


def keep_access(old: Path, new: Path) -> None:
    """Give `new`, and all that is in it, the access of what it replaces in `old`.

    What is new in a folder takes the folder's.
    """
    if not old.exists():
        return
    for path in own_paths(new):
        replaced = old / path.relative_to(new)
        copy_access(replaced if replaced.exists() else path.parent, path)


def make_folder_like(folder: Path, model: Path) -> None:
    """If `folder` is missing, make it with the access of `model`, for a draft to keep."""
    if not folder.exists() and model.exists():
        folder.mkdir()
        copy_access(model, folder)


def copy_access(model: Path, path: Path) -> None:
    """Give `path` the owner, group, mode and ACL of `model`, as far as the system allows."""
    status = model.stat()
    mode = stat.S_IMODE(status.st_mode)
    if model.is_dir() and not path.is_dir():
        mode &= 0o666
    elif path.is_dir() and not model.is_dir():
        mode |= (mode & 0o444) >> 2  # whoever may read may enter
    if hasattr(os, "chown"):
        for owner in (status.st_uid, -1):  # only root can give a file away
            with suppress(OSError):
                os.chown(path, owner, status.st_gid)
                break
        if path.stat().st_gid != status.st_gid:  # that group's rights must not pass to another
            mode = mode & ~0o070 | (mode & 0o007) << 3
    for name in _ACLS if hasattr(os, "getxattr") else ():
        with suppress(OSError):
            os.setxattr(path, name, os.getxattr(model, name))
    with suppress(OSError):
        path.chmod(mode)
