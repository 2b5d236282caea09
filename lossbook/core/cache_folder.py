"""Where compiled kernels are kept when neither the installation nor the home can be written."""

import atexit
import os
import shutil
import stat
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def private_cache_folder() -> Path:
    """A temporary folder that no other user can write in, since what it holds is executed.

    It is the same from run to run, unless its name is taken by a folder that is not private. Then
    it is a new one, which lasts as long as the process.
    """
    if hasattr(os, "geteuid"):  # Windows has no such owners
        folder = Path(tempfile.gettempdir()) / f"lossbook_kernels_{os.geteuid()}"
        with suppress(OSError):
            folder.mkdir(mode=0o700, exist_ok=True)
            found = folder.lstat()
            is_own = stat.S_ISDIR(found.st_mode) and found.st_uid == os.geteuid()
            if is_own and stat.S_IMODE(found.st_mode) & 0o777 == 0o700:
                return folder
    folder = Path(tempfile.mkdtemp(prefix="lossbook_kernels_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
