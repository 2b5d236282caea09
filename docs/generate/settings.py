"""Every key of book.yaml, from the settings' own descriptions."""

import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from docs.generate.markdown import table
from lossbook.settings import Settings

Row = tuple[str, str, str]
#: Where each field has been described, so that it is described once.
Seen = dict[type[BaseModel], str]


def settings_rows() -> dict[str, list[Row]]:
    """By section, each key with its default and its meaning."""
    seen: Seen = {}
    groups: dict[str, list[Row]] = {"General": []}
    for name, field in Settings.model_fields.items():
        rows = list(_rows(name, field, seen))
        groups.setdefault(name if any(_inner(field.annotation)) else "General", []).extend(rows)
    return groups


def sections() -> str:
    groups, headers = settings_rows(), ["Key", "Default", "Meaning"]
    return "\n".join(f"## {name}\n\n{table(headers, rows)}" for name, rows in groups.items())


def _rows(path: str, field: FieldInfo, seen: Seen) -> Iterator[Row]:
    meaning = " ".join((field.description or "").split())
    inner = list(_inner(field.annotation))
    if not inner:
        choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        if any(str(choice) not in meaning for choice in choices):
            meaning += f" One of {', '.join(f'`{choice}`' for choice in choices)}."
        yield f"`{path}`", _default(field), meaning
    for suffix, model in inner:
        place = path + suffix
        base = next((parent for parent in model.__mro__ if parent in seen), None)
        if base:
            meaning = f"{meaning} Takes the keys of `{seen[base]}`.".strip()
        if meaning:
            yield f"`{place}`", "", meaning
        seen.setdefault(model, place)
        for name, own in model.model_fields.items():
            if not base or name not in base.model_fields:
                yield from _rows(f"{place}.{own.alias or name}", own, seen)


def _inner(annotation: Any, suffix: str = "") -> Iterator[tuple[str, type[BaseModel]]]:
    """The sections that a field holds, with the names that lead to each."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield suffix, annotation
    for argument in get_args(annotation):
        yield from _inner(argument, suffix + ".NAME" * (get_origin(annotation) is dict))


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = to_jsonable_python(field.get_default(call_default_factory=True))
    if value is None or value in ([], {}):
        return ""
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"
