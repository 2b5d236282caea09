"""Signing a close off: it is locked, and a copy of its figures is kept for good."""

import shutil
from collections.abc import Callable
from pathlib import Path

from lossbook.book import Book
from lossbook.book.access import private_folder, restrict
from lossbook.book.files import drafting, files_in, replace
from lossbook.book.records import KeptFile, Signature, now, record_of, update_record
from lossbook.close import Close
from lossbook.close.opening import open_finished
from lossbook.core.errors import LossbookError
from reports.catalogue import marts
from reports.marts.marts_file import published_closes
from reports.marts.publication import publish
from reports.marts.signatures import (
    SIGNATURE_FILE,
    SIGNED_DATABASE,
    described,
    signature_in_force,
    signatures,
    signed_copy,
)

#: Writes a close's rejected rows in a folder.
WriteRejects = Callable[[Close, Path], object]


def sign_off(
    book: Book, month: str, by: str, note: str | None, write_rejects: WriteRejects
) -> Signature:
    """Keep the month's marts, reports and database in a new `closes/MONTH/signed/REVISION`."""
    with open_finished(book, month) as close:
        if signed := signature_in_force(book, month):
            raise LossbookError(f"{month} was already {described(signed)}.")
        record, published = record_of(book, month), published_closes(book)
        if not (
            record
            and record.published
            and record.reported
            and (published is None or published.get(month) == record.closed_at)
            and book.parquet_file("ratios_by_scheme", month).exists()
            and any(book.reports_folder(month).glob("*"))
        ):
            raise LossbookError(
                f"The close of {month} is not wholly published, so nobody has seen what would be "
                "signed.\nPublish it with `lossbook publish`."
            )
        signature = Signature(
            revision=max((earlier.revision for earlier in signatures(book, month)), default=0) + 1,
            closed_at=record.closed_at,
            signed_off_at=now(),
            signed_off_by=by,
            note=note,
        )
        signature.revision = max(signature.revision, record.revision or 1)
        private_folder(book.signed_folder(month))
        with drafting(folder := signed_copy(book, month, signature)) as draft:
            _copy_outputs(book, month, draft)
            if close.has("rejected_rows"):  # the month's own files may be those of a later attempt
                write_rejects(close, draft / "rejects")
            signature.files = {name: KeptFile.of(path) for name, path in files_in(draft).items()}
            signature.save(draft / SIGNATURE_FILE)
            update_record(book, month, published=False)  # until the marts show the signature
            replace(draft, folder)
        publish(close)
    return signature


def _copy_outputs(book: Book, month: str, folder: Path) -> None:
    """Copies, and not hard links: damage to the original must not reach them."""
    (folder / "marts").mkdir(parents=True)
    for name in marts():
        if (path := book.parquet_file(name, month)).exists():
            shutil.copyfile(path, folder / "marts" / f"{name}.parquet")
    shutil.copytree(book.reports_folder(month), folder / "reports")
    shutil.copyfile(book.close_file(month), folder / SIGNED_DATABASE)
    restrict(folder / SIGNED_DATABASE)
