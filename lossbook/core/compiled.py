"""How the kernels are compiled by numba, and how their cache is kept current.

numba drops a cached function when its own file changes, but not when a function or a constant that
it imports does: it would go on with the old arithmetic after an update. So each function's cache is
also keyed on the contents of every Lossbook module that its own imports, directly or not.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import config, njit, vectorize
from numba.extending import register_jitable

from lossbook.core.cache_folder import private_cache_folder
from lossbook.core.sources import digest_of, imported_files

Function = TypeVar("Function", bound=Callable[..., Any])

#: Without numba's reference counting, slices cost nothing and threads do not contend for the counts
#: of the arrays that they share; in return, compiled code allocates nothing. Of fast maths it takes
#: only fused multiply-adds and reciprocals, so NaN keeps its meaning of "not given".
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp"}, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function that Python or another kernel calls. It releases the GIL."""
    compiled = _cached(njit(cache=True, nogil=True, **_OPTIONS), function)
    _key_on_imports(compiled._cache, function)
    return cast(Function, compiled)


def ufunc(function: Callable[..., Any]) -> Any:
    """Compile a function of numbers, which can then be called on arrays, or from a kernel."""
    compiled = _cached(vectorize(cache=True), function)
    _key_on_imports(compiled._dispatcher.cache, function)
    return compiled


def inlined(function: Function) -> Function:
    """Let kernels call a function: it is compiled into them. From Python it runs as written."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def _cached(decorator: Callable[..., Any], function: Callable[..., Any]) -> Any:
    """Apply one of numba's caching decorators, even in a read-only installation with no home."""
    try:
        return decorator(function)
    except RuntimeError:  # it can write in none of NUMBA_CACHE_DIR, the installation and the home
        vars(config)["CACHE_DIR"] = str(private_cache_folder())
        return decorator(function)


def _key_on_imports(function_cache: Any, function: Callable[..., Any]) -> None:
    """Make the digest part of the cache's version, which numba checks before it reads the rest.

    The rest may name a class that no longer exists. These are private names of numba's: if they go,
    importing fails, and nothing is left stale.
    """
    index, path = function_cache._cache_file, Path(function.__code__.co_filename)
    index._version = (index._version, _sources_digest(function.__module__, path))


@cache
def _sources_digest(module: str, path: Path) -> str:
    depth = module.count(".") + (path.name == "__init__.py")
    return digest_of(imported_files(module, path.parents[depth]))
