"""The reference of the library's public names, from their signatures and docstrings."""

import ast
import doctest
import importlib
import inspect
import pkgutil
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import lossbook
from lossbook.core.sources import ROOT

#: Public because the manual shows them, though no package lists them in its `__all__`.
SHOWN_IN_THE_MANUAL = [
    "lossbook.assumptions.tables.soa_table",
    "lossbook.book.Book",
    "lossbook.close.opening.read_close",
    "lossbook.core.errors.LossbookError",
    "lossbook.experience.mortality.graduate",
    "lossbook.settings.assumptions.AssumptionSettings",
    "lossbook.settings.experience.ReservingSettings",
    "lossbook.settings.loan_types.LoanTypeSettings",
    "lossbook.steps.assumptions.basis.load_basis",
    "lossbook.steps.basis.load_basis",
    "lossbook.steps.pricing.price_file",
    "reports.build.build_reports",
]


def public_names() -> Iterator[tuple[str, Any]]:
    """Each public name in full, with what it stands for."""
    packages = (found.name for found in pkgutil.iter_modules(lossbook.__path__) if found.ispkg)
    listed = [
        f"lossbook.{package}.{name}"
        for package in sorted(packages)
        for name in sorted(getattr(importlib.import_module(f"lossbook.{package}"), "__all__", []))
    ]
    for path in [f"lossbook.{name}" for name in lossbook.__all__] + listed + SHOWN_IN_THE_MANUAL:
        module, _, name = path.rpartition(".")
        yield path, getattr(importlib.import_module(module), name)


def is_ours(value: Any) -> bool:
    """A function or class of Lossbook's, as against a constant or an alias of a type."""
    module = str(getattr(value, "__module__", ""))
    return callable(value) and module.startswith(("lossbook.", "reports."))


def members(value: Any) -> Iterator[tuple[str, Any]]:
    """The public methods and properties of a class. A `Book` is only passed around."""
    if not (is_ours(value) and inspect.isclass(value)) or value.__name__ == "Book":
        return
    for name, member in sorted(vars(value).items()):
        if name.startswith("_"):
            continue
        if isinstance(member, classmethod):
            yield name, getattr(value, name)
        elif inspect.isfunction(member) or isinstance(member, property | cached_property):
            yield name, member


def signature(function: Any, *also_shown: type) -> str:
    """Without annotations or unusual defaults, whose text varies with Python and its libraries."""
    if (
        inspect.isclass(function)
        and issubclass(function, Exception)
        and "__init__" not in vars(function)
    ):
        return "(message)"
    plain = (str, int, float, type(None), type(inspect.Parameter.empty), *also_shown)
    parameters = [
        p.replace(annotation=p.empty, default=p.default if type(p.default) in plain else ...)
        for p in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def reference() -> str:
    parts: dict[str, list[str]] = {}
    described: dict[int, str] = {}
    for path, value in public_names():
        module, _, name = path.rpartition(".")
        first = described.setdefault(id(value), path)
        entry = _entry(name, value) if first == path else f"`{name}` is `{first}`.\n"
        parts.setdefault(module, []).append(entry)
    return "\n".join(
        f"## {module}\n\n" + "\n".join(entries) for module, entries in sorted(parts.items())
    )


def _entry(name: str, value: Any) -> str:
    if not is_ours(value):
        shown = f" is `{value!r}`" if isinstance(value, str | tuple | list) else " is a type"
        return f"### {name}\n\n`{name}`{shown}.\n"
    source = Path(inspect.getfile(inspect.unwrap(value))).relative_to(ROOT).as_posix()
    lines = [f"### {name}", f"[`{name}{signature(value, bool, tuple)}`](../{source})", _text(value)]
    for key, member in members(value):
        call = (
            signature(member, bool, tuple).replace("(self, ", "(").replace("(self", "(")
            if callable(member)
            else ""
        )
        lines.append(f"**`{name}.{key}{call}`** {_text(member)}".strip())
    return "\n\n".join(filter(None, lines)) + "\n"


def _text(value: Any) -> str:
    """Its own docstring, with each example as a block of code."""
    text = inspect.cleandoc(value.__doc__ or "")
    if text.startswith(f"{getattr(value, '__name__', '')}("):  # what a dataclass writes for itself
        return ""
    text = text.replace(">>> ", "".join(f">>> {line}\n" for line in _imports(value)) + ">>> ", 1)
    return re.sub(r"(?m)^>>> .*(\n.+)*", lambda example: f"```pycon\n{example[0]}\n```", text)


def _imports(value: Any) -> list[str]:
    """What its examples take from its module, and a reader who copies them has to import."""
    examples = doctest.DocTestParser().get_examples(inspect.cleandoc(value.__doc__ or ""))
    if not examples:
        return []
    nodes = list(ast.walk(ast.parse("".join(example.source for example in examples))))
    own = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    own |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    used = {node.id for node in nodes if isinstance(node, ast.Name)} - own
    module = inspect.getmodule(getattr(value, "fget", value))
    public = {id(found): path.rpartition(".")[0] for path, found in reversed([*public_names()])}
    lines = []
    for name in used & vars(module).keys():
        found = getattr(module, name)
        if inspect.ismodule(found):
            lines.append(f"import {found.__name__} as {name}")
        else:
            lines.append(f"from {public.get(id(found)) or found.__module__} import {name}")
    return sorted(lines, key=lambda line: (line.startswith("from"), line))
