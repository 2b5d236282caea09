"""Mending a book before a command changes it: lost records, databases, marts and Parquet files."""

import shutil
from collections.abc import Collection, Iterator
from contextlib import suppress

from lossbook.book import Book
from lossbook.book.access import restrict
from lossbook.book.files import drafting, replace
from lossbook.book.locks import BusyError, locked
from lossbook.book.paths import months_in
from lossbook.book.records import record_of, update_record
from lossbook.book.scratch import clear_abandoned_scratch
from lossbook.close.damage import is_damaged, is_superseded, made_at
from lossbook.close.database import discard
from lossbook.close.opening import recover_record
from reports.marts.copies import unpublished_studies
from reports.marts.restoration import restore_marts
from reports.marts.signatures import SIGNED_DATABASE, signature_in_force, signed_copy


def recover(book: Book, verify: Collection[str] = ()) -> list[str]:
    """Restore what is lost or damaged and has a copy, and say what was done.

    The files of the months to `verify` are read through. Of the others, only those that are missing
    or cut short are noticed.
    """
    clear_abandoned_scratch(book)
    notes = list(_recover_closes(book, verify))
    if restored := restore_marts(book, verify):
        notes += [*restored, *_recover_closes(book, ())]  # the marts may show more months as closed
    for month in verify:
        if unpublished_studies(book, month):
            with suppress(BusyError), locked(book, month, 0):
                update_record(book, month, published=False)
    return notes


def _recover_closes(book: Book, verify: Collection[str]) -> Iterator[str]:
    needed_next = book.closed_months()[-2:]
    for month in months_in(book.closes_folder):
        with suppress(BusyError):  # the other process is at work on these very files
            if (month in verify or month in needed_next) and _restore_database(
                book, month, thorough=month in verify
            ):
                yield f"Restored {book.close_file(month)} from its signed copy."
            if _lacks_record(book, month, month in verify or month in needed_next):
                with locked(book, month, 0):
                    if _lacks_record(book, month, True) and recover_record(book, month):
                        yield f"Wrote {book.finished_marker(month)} again from the close."


def _lacks_record(book: Book, month: str, compare: bool) -> bool:
    """Whether `finished.json` is unreadable or, with `compare`, that of an earlier close."""
    if not book.close_file(month).exists():
        return False
    if (record := record_of(book, month)) is None:
        return True
    return compare and (made_at(book.close_file(month)) or record.closed_at) > record.closed_at


def _restore_database(book: Book, month: str, *, thorough: bool) -> bool:
    """One that is missing was deleted on purpose, unless it is the latest, which is needed."""
    path, signature = book.close_file(month), signature_in_force(book, month)
    if signature is None:
        return False
    copy = signed_copy(book, month, signature) / SIGNED_DATABASE
    is_latest = month == book.closed_months()[-1]
    if not copy.exists() or not (
        is_damaged(path, thorough=thorough) or is_superseded(book, month)
        if path.exists()
        else is_latest
    ):
        return False
    if made_at(copy) == made_at(path) and is_superseded(book, month):
        return False
    kept = signature.files.get(SIGNED_DATABASE)
    if not (kept.matches(copy) if kept else not is_damaged(copy, thorough=True)):
        return False
    with locked(book, month, 0), drafting(path) as draft:
        if signature_in_force(book, month) != signature:
            return False
        shutil.copyfile(copy, draft)
        restrict(draft)
        discard(path)
        replace(draft, path)
    return True
