"""Lossbook's library: settings, extract reading and the actuarial mathematics.

`open_book` is the way in for a notebook.
"""

import importlib
import sys
from importlib.metadata import version
from typing import Any

from lossbook.core.errors import LossbookError
from lossbook.core.moved import MovedModules

__version__ = version("lossbook")
__all__ = ["LossbookError", "PublishedBook", "open_book"]

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    """These read the marts, and so live above this package. They are loaded on first use."""
    if name in __all__:
        return getattr(importlib.import_module("reports.analysis"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
