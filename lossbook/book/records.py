"""The JSON records of a month: its finished close, latest attempt, signatures and purge."""

import hashlib
import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

from pydantic import BaseModel, TypeAdapter, ValidationError

import lossbook
from lossbook.book import Book, formats
from lossbook.book.files import file_digest, write_text


def now() -> datetime:
    """The current time in UTC, without a time zone, as the marts hold it."""
    return datetime.now(UTC).replace(tzinfo=None)


def sha256(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


class _Stored(BaseModel):
    """A JSON file with a format number. An older one is migrated as it is read, in memory."""

    #: By format, the step that upgrades the file's contents, given as a dictionary.
    MIGRATIONS: ClassVar[formats.Migrations[dict[str, Any]]] = {}

    @classmethod
    def load(cls, path: Path) -> Self | None:
        """None if the file is missing or damaged. One from a newer release is refused."""
        try:
            stored = TypeAdapter(dict[str, Any]).validate_json(path.read_bytes())
            header = _Header.model_validate(stored)
            found, known = header.format_version, formats.FORMAT_VERSION
            formats.refuse_newer(path, found, known, header.written_by)
            formats.migrate(stored, found, known, cls.MIGRATIONS)
            return cls.model_validate(stored)
        except (FileNotFoundError, ValidationError):
            return None

    def to_json(self) -> str:
        header = _Header(format_version=formats.FORMAT_VERSION, written_by=lossbook.__version__)
        return json.dumps(
            header.model_dump() | self.model_dump(mode="json"), indent=1, ensure_ascii=False
        )

    def save(self, path: Path) -> None:
        write_text(path, self.to_json())


class _Header(BaseModel):
    format_version: int = formats.UNNUMBERED
    written_by: str | None = None


class InputFile(BaseModel):
    sha256: str
    #: Size, mtime and ctime: `status` and the sensor hash a file again only if these change.
    stamp: tuple[int, int, int]


class Inputs(BaseModel):
    """The fingerprint of everything that a close's figures depend on."""

    extracts: dict[str, InputFile]
    tables: dict[str, InputFile]
    settings_hash: str
    version: str
    code_hash: str
    previous_month: str | None
    previous_digest: str | None

    @property
    def files_hash(self) -> str:
        return sha256(f"{_contents(self.extracts)} {_contents(self.tables)}")

    @property
    def digest(self) -> str:
        return self.digest_without()

    def digest_without(self, *parts: str) -> str:
        return sha256(str([value for name, value in self._parts().items() if name not in parts]))

    def changes_since(self, earlier: "Inputs") -> list[str]:
        """Which of extracts, tables, settings, Lossbook, previous close and expectations differ."""
        now, before = self._parts(), earlier._parts()
        return [name for name in now | before if now.get(name) != before.get(name)]

    def _parts(self) -> dict[str, object]:
        """A part that came after the first release is left out when empty, to keep the digest."""
        suites = [file for file in _contents(self.tables) if file[0].startswith("expectations/")]
        return {
            "extracts": _contents(self.extracts),
            "tables": [file for file in _contents(self.tables) if file not in suites],
            "settings": self.settings_hash,
            "Lossbook": (self.version, self.code_hash),
            "previous close": (self.previous_month, self.previous_digest),
        } | ({"expectations": suites} if suites else {})


def _contents(files: dict[str, InputFile]) -> list[tuple[str, str]]:
    return sorted((name, file.sha256) for name, file in files.items())


class Record(_Stored):
    """The record of a finished close, `finished.json`: its inputs and how far it is published."""

    inputs: Inputs
    #: Identifies this close among the reruns of its month. It is the marts' `published_at`.
    closed_at: datetime
    #: The number under which it is, or would be, signed. Formats 1 and 2 did not record it.
    revision: int | None = None
    #: Whether the marts and their Parquet copies, then the reports, have been swapped in.
    published: bool = False
    reported: bool = False


class Attempt(_Stored):
    """The latest run that has not led to a finished close."""

    #: A run that was killed stays "running", but no longer holds the month's lock.
    state: Literal["running", "partial", "blocked", "failed"] = "running"
    digest: str
    started_at: datetime
    step: str | None = None
    message: str = ""


class KeptFile(BaseModel):
    """What a file held when it was written."""

    size: int
    sha256: str

    @classmethod
    def of(cls, path: Path) -> Self:
        return cls(size=path.stat().st_size, sha256=file_digest(path))

    def matches(self, path: Path, *, thorough: bool = True) -> bool:
        """Without `thorough`, only the size is compared."""
        if not path.is_file() or path.stat().st_size != self.size:
            return False
        return not thorough or file_digest(path) == self.sha256


class Signature(_Stored):
    """One sign-off of a month. Where its own file is lost, only the revision may be known."""

    revision: int
    #: Identifies the close that was signed.
    closed_at: datetime | None
    signed_off_at: datetime | None
    signed_off_by: str | None
    note: str | None = None
    #: The signed copy's files, by their path within it. Formats 1 and 2 did not record them.
    files: dict[str, KeptFile] = {}


class Purge(_Stored):
    """The removal of a month's personal data."""

    purged_at: datetime


def record_of(book: Book, month: str) -> Record | None:
    """The month's record. None if it is not closed, or if the file is missing or damaged."""
    return Record.load(book.finished_marker(month))


def update_record(book: Book, month: str, **changes: bool) -> None:
    if record := record_of(book, month):
        record.model_copy(update=changes).save(book.finished_marker(month))
