"""The marts' tables and columns, as the YAML files of this folder declare them.

Only what is declared here is published, which is what keeps personal data out of the marts.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

_FOLDER = Path(__file__).parent
_COMMON = _FOLDER / "common.yaml"


@dataclass(frozen=True)
class MartColumn:
    name: str
    type: str
    comment: str


@dataclass(frozen=True)
class Mart:
    name: str
    comment: str
    #: `close_month` first, which publication adds to the close's own table.
    columns: tuple[MartColumn, ...]


@cache
def marts() -> dict[str, Mart]:
    """Every mart that the catalogue declares, by name."""
    common = _read(_COMMON)
    declared = {}
    for path in sorted(set(_FOLDER.glob("*.yaml")) - {_COMMON}):
        for name, table in _read(path).items():
            columns = tuple(
                MartColumn(column, *(own or common[column]))
                for column, own in ({"close_month": None} | table["columns"]).items()
            )
            declared[name] = Mart(name, table["comment"], columns)
    return dict(sorted(declared.items()))


def _read(path: Path) -> Any:
    """With PyYAML's compiled parser where it has one, which is ten times faster."""
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
