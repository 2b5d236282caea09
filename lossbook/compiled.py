"""How the kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_LIBRARY = Path(__file__).parent
#: The modules whose compiled functions and constants other modules' kernels use.
_SHARED_SOURCES = [
    "basis.py",
    "compiled.py",
    "loans.py",
    "timescale.py",
    "projection/arrays.py",
    "projection/cover.py",
    "projection/lanes.py",
    "projection/levers.py",
    "projection/rates.py",
    "projection/schedule.py",
]


@cache
def _stamp(*patterns: str) -> str:
    paths = [path for pattern in patterns for path in sorted(_LIBRARY.glob(pattern))]
    return hashlib.sha256(b"".join(p.read_bytes().replace(b"\r", b"") for p in paths)).hexdigest()


def library_stamp() -> str:
    """The same wherever the same library is installed."""
    return _stamp("**/*.py")


#: Without numba's reference counting, slices cost nothing and threads do not contend for the counts
#: of the arrays that they share; in return, compiled code allocates nothing. Of fast maths it takes
#: only fused multiply-adds and reciprocals, so NaN keeps its meaning of "not given".
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp"}, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function that Python or another kernel calls. It releases the GIL."""
    compiled = njit(function, cache=True, nogil=True, **_OPTIONS)
    # numba drops a cached kernel when its own file changes, but not when a file it calls into
    # does: it would go on with the old arithmetic after an update.
    if index := getattr(getattr(compiled, "_cache", None), "_cache_file", None):
        package = Path(function.__code__.co_filename).parent.name
        index._source_stamp = (index._source_stamp, _stamp(*_SHARED_SOURCES, f"{package}/*.py"))
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """A part of a kernel: compiled and inlined where a kernel calls it."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))
