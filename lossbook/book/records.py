"""What a month's folder says of its close, in small files that need no database to read."""

import hashlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ValidationError

from lossbook.book import Book
from lossbook.book.files import write_text


def now() -> datetime:
    """In UTC, without a zone, as the marts hold it."""
    return datetime.now(UTC).replace(tzinfo=None)


def sha256(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


class _Kept(BaseModel):
    @classmethod
    def load(cls, path: Path) -> Self | None:
        try:
            return cls.model_validate_json(path.read_bytes())
        except (FileNotFoundError, ValidationError):
            return None

    def save(self, path: Path) -> None:
        write_text(path, self.model_dump_json(indent=1))


class InputFile(BaseModel):
    sha256: str
    #: Size and times, which spare `status` and the sensor from reading an untouched file.
    stamp: tuple[int, int, int]


class Inputs(BaseModel):
    """Everything that a close's figures depend on."""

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
        return sha256(str(list(self._parts().values())))

    def changes_since(self, earlier: "Inputs") -> list[str]:
        """Among extracts, tables, settings, Lossbook and previous close, those that differ."""
        before = earlier._parts()
        return [name for name, value in self._parts().items() if value != before[name]]

    def _parts(self) -> dict[str, object]:
        return {
            "extracts": _contents(self.extracts),
            "tables": _contents(self.tables),
            "settings": self.settings_hash,
            "Lossbook": (self.version, self.code_hash),
            "previous close": (self.previous_month, self.previous_digest),
        }


def _contents(files: dict[str, InputFile]) -> list[tuple[str, str]]:
    return sorted((name, file.sha256) for name, file in files.items())


class Record(_Kept):
    """The finished close in `close.duckdb`."""

    inputs: Inputs
    #: Tells this close from every other of the same month. The marts' `published_at`.
    closed_at: datetime
    #: Whether the marts and their Parquet copies, then the reports, have been swapped in.
    published: bool = False
    reported: bool = False


class Attempt(_Kept):
    """The latest run that has not led to a finished close."""

    #: A run that was killed stays "running", but holds the month's lock no more.
    state: Literal["running", "partial", "blocked", "failed"] = "running"
    digest: str
    started_at: datetime
    step: str | None = None
    message: str = ""


class Signature(_Kept):
    revision: int
    closed_at: datetime
    signed_off_at: datetime
    signed_off_by: str
    note: str | None = None


def record_of(book: Book, month: str) -> Record | None:
    """None if there is no finished close, or if a crash left it unknown which one is there."""
    found = book.close_file(month).exists()
    return Record.load(book.finished_marker(month)) if found else None


def update_record(book: Book, month: str, **changes: bool) -> None:
    if record := record_of(book, month):
        record.model_copy(update=changes).save(book.finished_marker(month))


def signatures(book: Book, month: str) -> list[Signature]:
    """Every sign-off of the month, oldest first."""
    found = (Signature.load(p) for p in book.signed_folder(month).glob("[0-9]*/signature.json"))
    return sorted(filter(None, found), key=lambda signature: signature.revision)


def signature_in_force(book: Book, month: str) -> Signature | None:
    """The sign-off that locks the month, unless it has been restated since."""
    signed, record = signatures(book, month), record_of(book, month)
    if signed and (record is None or record.closed_at == signed[-1].closed_at):
        return signed[-1]
    return None
