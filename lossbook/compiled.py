"""How the kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

_LIBRARY = Path(__file__).parent
_SHARED_SOURCES = ["basis.py", "compiled.py", "loans.py", "timescale.py", "projection/*.py"]
SOURCE_STAMP = hashlib.sha256(
    b"".join(
        path.read_bytes().replace(b"\r", b"")
        for name in _SHARED_SOURCES
        for path in sorted(_LIBRARY.glob(name))
    )
).hexdigest()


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
        index._source_stamp = (index._source_stamp, SOURCE_STAMP)
    return cast(Function, compiled)
