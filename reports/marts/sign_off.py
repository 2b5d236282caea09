"""Signing a close off: it is locked, its reports say so, and a copy of it is kept for good.

The month is signed by one rename, that of its signed copy. The marts and the reports follow, and
until they have, the month's record says that it is still to be published.
"""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from lossbook.book import Book
from lossbook.book.access import private_folder, restrict
from lossbook.book.files import InUseError, drafting, files_in, replace
from lossbook.book.records import KeptFile, Record, Signature, now, record_of, update_record
from lossbook.close import Close
from lossbook.close.opening import open_finished
from lossbook.core.errors import LossbookError
from reports.catalogue import marts
from reports.marts.marts_file import published_closes
from reports.marts.publication import BuildReports, publishing_signature, replace_reports
from reports.marts.signatures import (
    REVIEWED,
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
    book: Book,
    month: str,
    by: str,
    note: str | None,
    write_rejects: WriteRejects,
    build_reports: BuildReports,
) -> Signature:
    """Keep the month's marts, reports and database in a new `closes/MONTH/signed/REVISION`."""
    with open_finished(book, month) as close:
        if signed := signature_in_force(book, month):
            raise LossbookError(f"{month} was already {described(signed)}.")
        record = _published_record(book, month)
        last = max((earlier.revision for earlier in signatures(book, month)), default=0)
        signature = Signature(
            revision=max(last + 1, record.revision or 1),
            closed_at=record.closed_at,
            signed_off_at=now(),
            signed_off_by=by,
            note=note,
        )
        try:
            reports = _sign(close, record, signature, write_rejects, build_reports)
            replace_reports(book, month, partial(_copy_signed_reports, reports))
        except LossbookError as error:
            if not signed_copy(book, month, signature).exists():
                raise
            raise LossbookError(
                f"{error}\n{month} is {described(signature)}, but its reports say draft until you "
                "use `lossbook publish`."
            ) from None
    return signature


def _published_record(book: Book, month: str) -> Record:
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
    return record


def _sign(
    close: Close,
    record: Record,
    signature: Signature,
    write_rejects: WriteRejects,
    build_reports: BuildReports,
) -> list[Path]:
    """Put the signed copy in place, then the marts. Gives the reports that show the signature."""
    book, month = close.book, close.month
    private_folder(book.signed_folder(month))
    with drafting(folder := signed_copy(book, month, signature)) as draft:
        _copy_figures(book, month, draft)
        if close.has("rejected_rows"):  # the month's own files may be those of a later attempt
            write_rejects(close, draft / "rejects")
        with publishing_signature(close, record, signature) as signed_marts:
            (draft / "reports").mkdir()
            build_reports(signed_marts, month, draft / "reports")
            built = list(files_in(draft / "reports"))
            _copy_reports(book.reports_folder(month), draft, built)
            signature.files = {name: KeptFile.of(path) for name, path in files_in(draft).items()}
            signature.save(draft / SIGNATURE_FILE)
            update_record(book, month, published=False, reported=False)
            replace(draft, folder)
    return [folder / "reports" / name for name in built]


def _copy_signed_reports(reports: list[Path], _marts: Path, _month: str, folder: Path) -> None:
    for path in reports:
        shutil.copyfile(path, folder / path.name)


def _copy_figures(book: Book, month: str, folder: Path) -> None:
    """Copies, and not hard links: damage to the original must not reach them."""
    (folder / "marts").mkdir(parents=True)
    for name in marts():
        if (path := book.parquet_file(name, month)).exists():
            shutil.copyfile(path, folder / "marts" / f"{name}.parquet")
    shutil.copyfile(book.close_file(month), folder / SIGNED_DATABASE)
    restrict(folder / SIGNED_DATABASE)


def _copy_reports(reports: Path, folder: Path, replaced: list[str]) -> None:
    """The drafts that are `replaced` are kept apart, with any note that a reviewer made in them."""
    for name, path in files_in(reports).items():
        copy = folder / (REVIEWED if name in replaced else "reports") / name
        copy.parent.mkdir(parents=True, exist_ok=True)
        try:
            shutil.copyfile(path, copy)
        except PermissionError:
            raise InUseError(path) from None
