"""The format of what is stored under `closes/`, and the rules that every migration follows.

One number covers a month's database, the settings kept in it and its JSON records. To change any of
them, raise `FORMAT_VERSION` and add a step in `close/migrations.py` or `book/records.py`. The marts
have a number of their own, in `reports/marts/migrations.py`.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

import lossbook
from lossbook.core.errors import LossbookError

Store = TypeVar("Store")
#: By format, the step that changes a store of that format into one of the next.
Migrations = Mapping[int, Callable[[Store], object]]

FORMAT_VERSION = 4
#: The first release wrote no number.
UNNUMBERED = 1


def refuse_newer(path: Path, found: int, known: int, written_by: object) -> None:
    if found > known:
        raise LossbookError(
            f"{path} is in format {found}, from Lossbook {written_by}. That is newer than "
            f"format {known}, which this Lossbook {lossbook.__version__} knows.\n"
            "Upgrade Lossbook. The file has not been changed."
        )


def migrate(store: Store, found: int, known: int, migrations: Migrations[Store]) -> None:
    """Apply the steps from format `found` up to `known`. A format without one changed nothing."""
    for older in range(found, known):
        if step := migrations.get(older):
            step(store)
