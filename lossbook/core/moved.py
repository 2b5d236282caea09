"""Modules that have moved since a release, and can still be imported by their old names."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

#: The manual of a release named these, or a function that it showed takes or raises what they hold.
MOVED = {
    "lossbook.basis": "lossbook.assumptions.basis",
    "lossbook.errors": "lossbook.core.errors",
    "lossbook.opening": "lossbook.close.opening",
    "lossbook.steps.basis": "lossbook.steps.assumptions.basis",
}


class MovedModules:
    """An entry of `sys.meta_path`: importing an old name gives the module at its new place."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
