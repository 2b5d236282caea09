"""Opening a month's database: a draft to work on, or the finished close.

A finished `close.duckdb` is never written to. A rerun works in a draft that replaces it only once
complete, and what comes after publication, such as a study, writes to a database beside it.
"""

import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb

from lossbook.book import Book
from lossbook.book.access import restrict
from lossbook.book.files import InUseError, drafting, remove, replace, write_text
from lossbook.book.formats import FORMAT_VERSION
from lossbook.book.locks import locked
from lossbook.book.records import Inputs, Record, record_of
from lossbook.book.scratch import scratch_folder
from lossbook.close import Close
from lossbook.close.anonymisation import anonymise
from lossbook.close.damage import is_damaged, is_superseded, lost_close_message, made_at
from lossbook.close.database import Connection, attach, connect, discard, statement
from lossbook.close.fingerprint import fingerprint_inputs
from lossbook.close.memory import set_database_limits
from lossbook.close.migrations import finished_database, format_of, mark_format, migrate_additions
from lossbook.close.stored_settings import store_settings, stored_settings
from lossbook.core.errors import LossbookError
from lossbook.settings import Settings, load_settings


@contextmanager
def open_close(
    book: Book, month: str, *, resume: bool = False, reuse: bool = False
) -> Iterator[Close]:
    """Lock the month and open a draft of its close, with the current `book.yaml`.

    The draft starts empty. With `resume` it holds the last draft or else the finished close,
    provided that their inputs have not changed. With `reuse`, `Close.earlier` offers those and the
    previous close, whatever has changed.
    """
    settings = load_settings(book)
    with locked(book, month), ExitStack() as lifetime:
        _refuse_newer_book(book, month)
        inputs, path = fingerprint_inputs(book, month, settings), book.draft_file(month)
        earlier = _earlier_databases(book, month, lifetime) if reuse and not resume else []
        if resume:
            _prepare_to_resume(book, month, inputs, settings)
        else:
            discard(path)
        close = Close(book, month, settings, connect(path), inputs, False, lifetime, earlier)
        try:
            restrict(path)
            set_database_limits(close)
            _describe_draft(close, close.db)
            yield close
        finally:
            close.db.close()


def restart_from(close: Close, earlier: Path, prune: Callable[[Connection], None]) -> None:
    """Replace the draft by what `prune` leaves of a copy of an earlier run's database."""
    draft = close.book.draft_file(close.month)
    with drafting(draft) as copy:
        discard(copy)
        shutil.copyfile(earlier, copy)
        restrict(copy)
        with connect(copy) as db:
            prune(db)
            _describe_draft(close, db)
            db.execute("CHECKPOINT")  # closing would keep quiet about a full disk
        close.db.close()
        replace(copy, draft)
    close.db = connect(draft)
    set_database_limits(close)


def _describe_draft(close: Close, db: Connection) -> None:
    """Store the format, the settings and the inputs, and start the logs."""
    assert close.inputs
    mark_format(db)
    store_settings(db, close.settings)
    db.execute(
        "CREATE OR REPLACE TABLE inputs AS SELECT ? AS json", [close.inputs.model_dump_json()]
    )
    for log in ("run_steps", "quality_findings", "step_inputs"):
        db.execute(statement(log))


def _earlier_databases(book: Book, month: str, lifetime: ExitStack) -> list[Path]:
    """The month's last draft, moved aside for the length of the run, then the finished closes."""
    months = [month] * book.is_finished(month) + [*filter(None, [book.month_before(month)])]
    found, draft = [book.close_file(finished) for finished in months], book.draft_file(month)
    if draft.exists():
        with suppress(duckdb.Error, InUseError, OSError):
            with connect(draft) as db:
                db.execute("CHECKPOINT")  # takes in the log that a kill leaves
            folder = lifetime.enter_context(scratch_folder(book))
            found.insert(0, draft.rename(folder / draft.name))
    return [path for path in found if path.exists()]


@contextmanager
def open_finished(book: Book, month: str) -> Iterator[Close]:
    """A finished close, to publish or to add to. New tables go to `additions.duckdb`."""
    current = load_settings(book)
    month = book.choose_finished_month(month)
    with locked(book, month), ExitStack() as stack:
        record = record_of(book, month)
        if record is None or is_damaged(book.close_file(month), thorough=True):
            raise LossbookError(lost_close_message(book, month))
        path = stack.enter_context(finished_database(book, month))
        close = Close(book, month, current, _with_additions(book, month, path), record.inputs, True)
        try:
            sections = {
                name: getattr(current, name) for name in ("compute", "operations", "studies")
            }
            close.settings = stored_settings(close.db).model_copy(update=sections)
            set_database_limits(close)
            yield close
        finally:
            close.db.close()


@contextmanager
def read_close(book: Book, month: str | None = None) -> Iterator[Close]:
    """Open a finished close read-only, with the settings that it used.

    `month` is `YYYY-MM`, by default the latest closed. Raises `LossbookError` if the month is not
    closed. The `Close` can be used only within the `with` block, and its tables hold personal data.

        with read_close(Book(Path("my-book")), "2025-09") as close:
            performance = close.read("performance")
    """
    month = book.choose_finished_month(month)
    record = record_of(book, month)
    with finished_database(book, month) as path, connect(path, read_only=True) as db:
        close = Close(book, month, stored_settings(db), db, record.inputs if record else None, True)
        set_database_limits(close)
        yield close


def finish(close: Close, record: Record) -> None:
    """Make the draft the month's finished close. `close` stays open, as from `open_finished`."""
    book, month = close.book, close.month
    draft, final = book.draft_file(month), book.close_file(month)
    marker = book.finished_marker(month)
    close.db.execute("CHECKPOINT")  # close() would not report a full disk
    if close.settings.retention.anonymise_after_years:
        anonymise(close, draft)
    close.db.close()
    with drafting(marker) as new_marker:
        new_marker.write_text(record.to_json(), encoding="utf-8")
        discard(book.additions_file(month))
        if draft != final:
            earlier = record_of(book, month)
            # After a kill from here on, `recover_record` reads whichever database is in place.
            marker.write_text("", encoding="utf-8")
            try:
                remove(final.with_name(f"{final.name}.wal"))
                replace(draft, final)
            except InUseError:
                write_text(marker, earlier.to_json() if earlier else "")
                raise
        replace(new_marker, marker)
    remove(book.attempt_file(month))
    close.db, close.finished = _with_additions(book, month, final), True
    set_database_limits(close)


def recover_record(book: Book, month: str) -> bool:
    """Write `finished.json` again from the close's own tables, if it is a finished one.

    The caller holds the month's lock.
    """
    path = book.close_file(month)
    is_first_draft = book.attempt_file(month).exists() and not book.is_finished(month)
    if is_first_draft or not path.exists():
        return False
    try:
        with connect(path, read_only=True) as db:
            format_of(db, path)
            [(inputs, closed_at, revision)] = db.execute(
                "SELECT json, published_at, revision FROM inputs, closes"
            ).fetchall()
    except duckdb.Error:
        return False
    record = Record(
        inputs=Inputs.model_validate_json(inputs), closed_at=closed_at, revision=revision
    )
    record.save(book.finished_marker(month))
    return True


def _refuse_newer_book(book: Book, month: str) -> None:
    """Stop before any work if a newer release wrote a close that this run would replace or read."""
    for finished in book.finished_months():
        record_of(book, finished)
    paths = [book.close_file(month), book.additions_file(month)]
    if previous := book.month_before(month):
        paths.append(book.close_file(previous))
    for path in filter(Path.exists, paths):
        # One that is damaged or in use is dealt with when it is needed.
        with suppress(duckdb.Error, InUseError), connect(path, read_only=True) as db:
            format_of(db, path)


def _prepare_to_resume(book: Book, month: str, inputs: Inputs, settings: Settings) -> None:
    draft, record = book.draft_file(month), record_of(book, month)
    started = _inputs_of(draft)
    if started and not inputs.changes_since(started):
        return
    if record and book.close_file(month).exists() and not inputs.changes_since(record.inputs):
        if settings.retention.anonymise_after_years:
            raise LossbookError(
                f"The close of {month} no longer has the identifiers that it was worked from.\n"
                "Materialise it from `extracts` on, or use `lossbook run`."
            )
        discard(draft)
        if is_damaged(book.close_file(month), thorough=True) or is_superseded(book, month):
            raise LossbookError(lost_close_message(book, month))
        with drafting(draft) as copy:
            shutil.copyfile(book.close_file(month), copy)
            replace(copy, draft)
        return
    earlier = record.inputs if record else started
    reason = (
        f"What {month} was worked from has changed ({', '.join(inputs.changes_since(earlier))}), "
        "so its other assets are out of date"
        if earlier
        else f"Nothing of {month} is materialised yet"
    )
    raise LossbookError(f"{reason}.\nMaterialise it from `extracts` on, or use `lossbook run`.")


def _inputs_of(path: Path) -> Inputs | None:
    if not path.exists() or is_damaged(path, thorough=True):
        return None
    with connect(path) as db:
        if (
            format_of(db, path) < FORMAT_VERSION
            or ("inputs",) not in db.execute("SHOW TABLES").fetchall()
        ):
            return None
        return Inputs.model_validate_json(db.execute("FROM inputs").fetchall()[0][0])


def has_sound_additions(book: Book, month: str) -> bool:
    """Whether `additions.duckdb` can be read, and was not added to another close of the month."""
    path = book.additions_file(month)
    if not path.exists() or is_damaged(path, thorough=True):
        return False
    return made_at(path) in (None, made_at(book.close_file(month)))


def _with_additions(book: Book, month: str, close_file: Path) -> Connection:
    """Connect to `additions.duckdb`. A table is looked for there first, then in the close."""
    path = book.additions_file(month)
    if not has_sound_additions(book, month):  # the marts keep the studies
        discard(path)
        with drafting(path) as draft:
            discard(draft)
            with connect(draft) as db:
                attach(db, close_file, "closed", "READ_ONLY")
                for table in ("run_steps", "quality_findings"):
                    db.execute(statement(table))
                    db.execute(f"INSERT INTO {table} FROM closed.{table}")
                db.execute("CREATE TABLE closes AS FROM closed.closes")
                mark_format(db)
                db.execute("CHECKPOINT")
            restrict(draft)
            replace(draft, path)
    db = connect(path)
    try:
        migrate_additions(db, path)
        attach(db, close_file, "closed", "READ_ONLY")
    except BaseException:
        db.close()
        raise
    db.execute("SET search_path = 'additions.main,closed.main'")
    return db
