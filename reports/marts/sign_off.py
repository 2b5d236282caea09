"""Signing a close off: it is locked, and a copy of its figures is kept for good."""

import shutil

from lossbook.book import Book
from lossbook.book.files import drafting, link, private_folder, replace
from lossbook.book.records import (
    Signature,
    now,
    record_of,
    signature_in_force,
    signatures,
    update_record,
)
from lossbook.close.opening import open_finished
from lossbook.core.errors import LossbookError
from reports.catalogue import marts
from reports.marts.marts_file import published_closes
from reports.marts.publication import publish


def sign_off(book: Book, month: str, by: str, note: str | None = None) -> Signature:
    """Keep the month's marts, reports and database in `closes/MONTH/signed/REVISION`."""
    with open_finished(book, month) as close:
        if signed := signature_in_force(book, month):
            raise LossbookError(f"{month} was already {described(signed)}.")
        record, published = record_of(book, month), published_closes(book)
        copies = {name: book.parquet_folder / name / f"{month}.parquet" for name in marts()}
        if not (
            record
            and record.published
            and record.reported
            and (published is None or published.get(month) == record.closed_at)
            and copies["ratios_by_scheme"].exists()
        ):
            raise LossbookError(
                f"The close of {month} is not wholly published, so nobody has seen what would be "
                "signed.\nPublish it with `lossbook publish`."
            )
        signature = Signature(
            revision=len(signatures(book, month)) + 1,
            closed_at=record.closed_at,
            signed_off_at=now(),
            signed_off_by=by,
            note=note,
        )
        folder = private_folder(book.signed_folder(month)) / str(signature.revision)
        with drafting(folder) as draft:
            (draft / "marts").mkdir(parents=True)
            for name, path in copies.items():
                if path.exists():
                    shutil.copyfile(path, draft / "marts" / f"{name}.parquet")
            for source in (book.reports_folder(month), book.rejects_folder(month)):
                if source.is_dir():
                    name = "reports" if source == book.reports_folder(month) else source.name
                    shutil.copytree(source, draft / name)
            link(book.close_file(month), draft / "close.duckdb")
            signature.save(draft / "signature.json")
            update_record(book, month, published=False)  # until the marts show the signature
            replace(draft, folder)
        publish(close)
    return signature


def require_unsigned(book: Book, month: str) -> None:
    if signed := signature_in_force(book, month):
        raise LossbookError(
            f"{month} is locked: it was {described(signed)}.\nTo replace it and keep the signed "
            f"figures, use `lossbook run DIR --month {month} --restate`."
        )


def described(signature: Signature) -> str:
    return f"signed off by {signature.signed_off_by} on {signature.signed_off_at:%Y-%m-%d}"
