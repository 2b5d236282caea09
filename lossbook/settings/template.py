"""The book.yaml that a new book starts from, written from the settings' own descriptions."""

import json
import textwrap
from collections.abc import Iterator, Sequence

from pydantic import BaseModel

from lossbook.settings import Settings

_INTRODUCTION = """\
## This book's settings. Every key has a default.
## To change one, remove the single # before it. Lines that start with ## are remarks.
## A value is the default unless it is marked as an example. The manual lists every key.
"""
#: How many of a section's scalar settings are shown, beside its examples.
_MAX_SCALARS_SHOWN = 4
_EXAMPLES = {
    "fx": "{SEK: 0.09, GBP: 1.17}",
    "extracts.encoding": "cp1252",
    "extracts.decimal": '","',
    "extracts.date_format": "day_first",
    "quality.severity": "{policies: {implausible_age: rejected}}",
    "reconciliation.block_above": "100000",
    "assumptions.mortality": "{table: tables/mortality.csv, usage: {M: 0.8, F: 0.7}}",
    "assumptions.lapse": "[0.14, 0.11, 0.08]",
    "assumptions.covers": "{disability: {frequency: 0.03, claim_months: 5.5}}",
    "new_business.growth": "5%",
    "scenarios": "{repricing: {partner: Finauto, premium: 10%}}",
}
_MAPPING_EXAMPLE = [
    "## Headers are ours: theirs. Codes are theirs: ours. Defaults fill blanks.",
    "# policies:",
    "#   columns: {policy_id: Contract}  # example",
    "#   values: {sex: {1: M, 2: F}}  # example",
    "#   defaults: {premium_type: monthly}  # example",
]


def starter_settings(mapping: Sequence[str] = ()) -> str:
    """A commented book.yaml that changes no default, with `mapping` under `extracts`."""
    blocks = [_INTRODUCTION]
    for name in Settings.model_fields:
        lines = list(_lines(Settings, name, name))
        if name == "extracts":
            lines += [f"  {line}" for line in mapping or _MAPPING_EXAMPLE]
        if lines:
            blocks.append("\n".join(lines) + "\n")
    return "\n".join(blocks)


def _lines(section: type[BaseModel], name: str, path: str) -> Iterator[str]:
    field = section.model_fields[name]
    key, default = field.alias or name, field.get_default(call_default_factory=True)
    remarks = textwrap.wrap(
        field.description or "", 92, initial_indent="## ", subsequent_indent="## "
    )
    if path in _EXAMPLES:
        yield from [*remarks, f"# {key}: {_EXAMPLES[path]}  # example"]
    elif isinstance(default, BaseModel):
        inner = type(default)
        plain = [n for n in inner.model_fields if _is_scalar(getattr(default, n))][
            :_MAX_SCALARS_SHOWN
        ]
        lines = [
            f"  {line}"
            for n in inner.model_fields
            if n in plain or not _is_scalar(getattr(default, n))
            for line in _lines(inner, n, f"{path}.{n}")
        ]
        yield from [*remarks, f"{key}:", *lines] if lines else []
    elif _is_scalar(default):
        plain_word = isinstance(default, str) and default.isidentifier()
        yield from [*remarks, f"# {key}: {default if plain_word else json.dumps(default)}"]


def _is_scalar(value: object) -> bool:
    return isinstance(value, str | int | float)
