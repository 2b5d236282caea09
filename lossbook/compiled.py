"""How the kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

_LIBRARY = Path(__file__).parent
#: The modules whose compiled functions and constants other modules' kernels use.
_SHARED_SOURCES = [
    "basis.py",
    "compiled.py",
    "loans.py",
    "timescale.py",
    "projection/arrays.py",
    "projection/future.py",
    "projection/rates.py",
    "projection/schedule.py",
]


@cache
def _stamp(*patterns: str) -> str:
    paths = [path for pattern in patterns for path in sorted(_LIBRARY.glob(pattern))]
    return hashlib.sha256(b"".join(p.read_bytes().replace(b"\r", b"") for p in paths)).hexdigest()


SOURCE_STAMP = _stamp(*_SHARED_SOURCES)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and releases the GIL.

    Without numba's reference counting, slices cost nothing and threads do not contend for the
    counts of the arrays they share. Of fast maths it takes only fused multiply-adds and
    reciprocals, so NaN keeps its meaning of "not given".
    """
    compiled = njit(
        function,
        cache=True,
        nogil=True,
        error_model="numpy",
        fastmath={"contract", "arcp"},
        _nrt=False,
    )
    # numba drops a cached kernel when its own file changes, but not when a file it calls into
    # does: it would go on with the old arithmetic after an update.
    if index := getattr(getattr(compiled, "_cache", None), "_cache_file", None):
        package = Path(function.__code__.co_filename).parent.name
        index._source_stamp = (index._source_stamp, SOURCE_STAMP, _stamp(f"{package}/*.py"))
    return cast(Function, compiled)
