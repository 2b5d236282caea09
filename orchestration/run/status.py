"""The status of each month of a book, and the work that closing it would take."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from fnmatch import fnmatch

from lossbook.book import Book
from lossbook.book.files import files_in
from lossbook.book.locks import is_busy
from lossbook.book.paths import months_in
from lossbook.book.records import Attempt, Inputs, Record, Signature, record_of
from lossbook.close.damage import is_damaged, is_superseded
from lossbook.close.fingerprint import fingerprint_inputs
from lossbook.core.errors import LossbookError
from lossbook.core.months import add_months
from lossbook.extracts.files import find_files
from lossbook.schema.columns import EXTRACTS
from lossbook.settings import Settings
from orchestration.run.protection import lost_start
from reports.marts.parquet import faulty_parquet
from reports.marts.signatures import signature_in_force

_REPORTS = ("index.html", "pack.xlsx")
#: When each month in the marts was closed; None if they cannot be read just now.
PublishedCloses = dict[str, datetime] | None


class PendingWork(Enum):
    """What `lossbook run` has to do for a month."""

    NOTHING = auto()
    #: The finished close is up to date, but not wholly published.
    PUBLISH = auto()
    #: A draft was calculated to the end, and stopped while being published.
    FINISH = auto()
    CLOSE = auto()


@dataclass(frozen=True)
class MonthStatus:
    month: str
    #: Whether anything shows that it was closed, though its record may be lost.
    is_closed: bool
    record: Record | None
    attempt: Attempt | None
    signature: Signature | None
    busy: bool
    #: Whether the finished close is in the marts, their Parquet copies and the reports.
    published: bool
    #: None without extracts, or without valid settings.
    inputs: Inputs | None
    has_draft: bool
    #: Whether its database is unreadable, superseded, or missing though the next close needs it.
    is_damaged: bool

    @property
    def changes(self) -> list[str]:
        """What differs from the inputs of the finished close."""
        return self.inputs.changes_since(self.record.inputs) if self.inputs and self.record else []

    @property
    def same_inputs(self) -> bool:
        """Whether the last attempt to close the month had the current inputs."""
        return bool(self.attempt and self.inputs and self.attempt.digest == self.inputs.digest)

    @property
    def has_complete_draft(self) -> bool:
        attempt = self.attempt
        return bool(attempt and self.same_inputs and self.has_draft and attempt.step == "marts")

    @property
    def work(self) -> PendingWork:
        attempt = self.attempt
        if self.has_complete_draft and (self.changes or not self.signature):
            return PendingWork.FINISH
        # A failed or outdated draft has overwritten the reject files, so the close is run again.
        has_bad_draft = self.has_draft and not (
            attempt and self.same_inputs and attempt.state == "partial"
        )
        if self.record is None or self.changes or (has_bad_draft and not self.signature):
            return PendingWork.CLOSE
        return PendingWork.NOTHING if self.published else PendingWork.PUBLISH

    @property
    def state(self) -> str:
        if self.busy:
            return "running"
        if self.attempt and self.attempt.state != "partial":
            return "interrupted" if self.attempt.state == "running" else self.attempt.state
        if self.is_damaged:
            return "damaged"
        if not self.is_closed:
            return "not closed"
        if not self.published:
            return "ready to publish"
        return "signed off" if self.signature else "published"


def month_status(
    book: Book,
    month: str,
    settings: Settings | None,
    published: PublishedCloses,
    *,
    quick: bool = True,
) -> MonthStatus:
    """The month's status. With `quick`, a file with the same size and times is not rehashed."""
    record, attempt = record_of(book, month), Attempt.load(book.attempt_file(month))
    if record and attempt and attempt.started_at < record.closed_at:
        attempt = None  # it finished the close, and was killed before it could say so
    busy, draft = is_busy(book, month), book.draft_file(month)
    closed_at = record.closed_at if record else (published or {}).get(month)
    return MonthStatus(
        month,
        bool(closed_at) or book.is_finished(month),
        record,
        attempt,
        signature_in_force(book, month),
        busy,
        bool(
            closed_at
            and (record is None or (record.published and record.reported))
            and (published is None or published.get(month) == closed_at)
            and not faulty_parquet(book, month)
            and all((book.reports_folder(month) / name).exists() for name in _REPORTS)
        ),
        _inputs(book, month, settings, record, quick) if settings else None,
        draft.exists() and (busy or not is_damaged(draft, thorough=not quick)),
        not busy and _has_damage(book, month, record),
    )


def _inputs(
    book: Book, month: str, settings: Settings, record: Record | None, quick: bool
) -> Inputs | None:
    """Removing the previous close's database is no change: the month still starts from it."""
    if not book.extracts_folder(month).is_dir():
        return None
    inputs = fingerprint_inputs(book, month, settings, record.inputs if record and quick else None)
    if record and (start := lost_start(book, month)):
        inputs.previous_month = start
        inputs.previous_digest = (
            kept.inputs.digest
            if (kept := record_of(book, start))
            else record.inputs.previous_digest
        )
    return inputs


def _has_damage(book: Book, month: str, record: Record | None) -> bool:
    closed, path = book.closed_months(), book.close_file(month)
    if month not in closed:
        return False
    if not path.exists():
        return month == closed[-1]
    return record is None or is_damaged(path) or is_superseded(book, month)


def known_months(book: Book, published: PublishedCloses) -> list[str]:
    """Every month from the first that the book knows of to the last."""
    found = {
        *book.extract_months(),
        *months_in(book.closes_folder),
        *book.closed_months(),
        *(published or ()),
    }
    months = sorted(found)[:1]
    while months and months[-1] < max(found):
        months.append(add_months(months[-1], 1))
    return months


def missing_extracts(book: Book, month: str, settings: Settings) -> list[str]:
    """The entries of `operations.wait_for` that have not arrived."""
    kinds, names = file_counts(book, month, settings), files_in(book.extracts_folder(month))

    def arrived(wanted: str) -> bool:
        if wanted in EXTRACTS:
            return kinds is None or wanted in kinds
        either = (form for name in names for form in (name, name.rpartition("/")[2]))
        return any(fnmatch(form.casefold(), wanted.casefold()) for form in either)

    return [wanted for wanted in settings.operations.wait_for if not arrived(wanted)]


def file_counts(book: Book, month: str, settings: Settings) -> dict[str, int] | None:
    """Files by kind of extract; None if the folder holds something that a close would refuse."""
    try:
        files, _ = find_files(book.extracts_folder(month), settings.extracts)
    except LossbookError:
        return None
    kinds = [file.origin.extract for file in files]
    return {kind: kinds.count(kind) for kind in kinds}
