"""What a step's tables were worked from, so that a rerun can tell whether they still hold.

A step is watched as it runs, and so declares nothing that could go out of date.
"""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, cast

from pydantic import BaseModel

from lossbook.book.files import file_digest
from lossbook.book.records import record_of, sha256
from lossbook.book.watching import watching_files
from lossbook.close import Close
from lossbook.close.anonymisation import read_key
from lossbook.close.database import Connection, statement
from lossbook.close.fingerprint import fingerprint_inputs
from lossbook.core.findings import Finding
from lossbook.settings import Settings

#: The sections that are watched key by key: early steps read one or two of the assumptions.
_BY_KEY = ("assumptions",)
#: Where and how the work is done, which changes no figure.
_IGNORED = ("compute",)


def unless_kept(
    close: Close, step: str, work: Callable[[Close], Iterable[Finding] | None]
) -> list[Finding]:
    """Do a step's work and report its findings, unless the close has kept them and its tables.

    The work must change nothing but the step's tables. Returns the findings either way.
    """
    if step in close.kept:
        return close.findings(step)
    close.db.execute(statement("step_inputs"))
    close.execute("DELETE FROM step_inputs WHERE step = $step", step=step)
    settings, keys = close.settings, set[str]()
    close.settings = cast(Settings, _Watched(settings, keys))
    try:
        with watching_files() as read:
            findings = list(work(close) or ())
    finally:
        close.settings = settings
    close.report(step, findings)
    if _has_read_its_inputs(close) and not any(f.severity == "blocking" for f in findings):
        files = {os.path.relpath(path, close.book.root): digest for path, digest in read.items()}
        close.db.execute(
            "INSERT INTO step_inputs VALUES (?, ?, ?, ?)",
            [step, sorted(keys), sorted(files), _digest(close, keys, files)],
        )
    return findings


def unchanged_steps(close: Close, earlier: Connection) -> set[str]:
    """The steps of an earlier run whose own inputs are this close's. Those upstream may differ."""
    found = set()
    for step, keys, names, digest in earlier.execute("FROM step_inputs").fetchall():
        try:
            files = {name: file_digest(close.book.root / name) for name in names}
        except OSError:
            continue
        if digest == _digest(close, keys, files):
            found.add(step)
    return found


def _has_read_its_inputs(close: Close) -> bool:
    """Whether the extracts are still those of the close's fingerprint."""
    if close.inputs is None:
        return False
    now = fingerprint_inputs(close.book, close.month, close.settings, close.inputs)
    return "extracts" not in now.changes_since(close.inputs)


def _digest(close: Close, keys: Iterable[str], files: Mapping[str, str]) -> str:
    """A hash of these settings and files, and of what every step is taken to depend on."""
    given = close.settings.model_dump(mode="json", exclude_unset=True)
    values = {key: _value_at(given, key) for key in sorted(keys)}
    return sha256(json.dumps([_shared_inputs(close), values, sorted(files.items())], default=str))


def _shared_inputs(close: Close) -> list[object]:
    """All that a step may learn of the book other than from its settings and table files."""
    assert close.inputs
    book, previous = close.book, close.previous_month() or ""
    record = record_of(book, previous) if previous else None
    skipped = [
        [month for month in months if previous < month < close.month]
        for months in (book.extract_months(), book.closed_months())
    ]
    own = close.inputs.digest_without("settings", "tables")
    return [close.month, own, record and record.closed_at, skipped, read_key(book)]


def _value_at(given: Any, key: str) -> Any:
    for name in filter(None, key.split(".")):
        given = (given or {}).get(name)
    return given


class _Watched:
    """Stands for the settings, or a section of them, and notes which keys are read."""

    def __init__(self, section: BaseModel, keys: set[str], name: str = "") -> None:
        self._section, self._keys, self._name = section, keys, name

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._section, name)
        key = f"{self._name}.{name}".lstrip(".")
        if key in _BY_KEY:
            return _Watched(value, self._keys, key)
        if key not in _IGNORED:
            # A method may read any key of its section.
            self._keys.add(key if name in type(self._section).model_fields else self._name)
        return value
