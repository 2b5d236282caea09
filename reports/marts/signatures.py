"""Which revisions of a month are signed, and whether their copies are as they were written.

Any sign of a signature counts: its folder under `signed/`, or its rows in the published marts.
"""

from pathlib import Path

import pyarrow as pa

from lossbook.book import Book
from lossbook.book.records import Purge, Signature, record_of
from lossbook.close.database import Connection, execute, statement
from reports.marts.parquet import published_row, read_parquet, sound_table

SIGNATURE_FILE = "signature.json"
SIGNED_DATABASE = "close.duckdb"
#: The folder of a signed copy that keeps the draft reports which the signed ones replaced.
REVIEWED = "reviewed"
#: The parts of a signed copy that hold no personal data, and so outlast a purge.
IMPERSONAL_PARTS = ("marts", "reports", REVIEWED, SIGNATURE_FILE)

_SIGNED = ["revision", "signed_off_at", "signed_off_by"]


def signed_copy(book: Book, month: str, signature: Signature) -> Path:
    return book.signed_folder(month) / str(signature.revision)


def signatures(book: Book, month: str) -> list[Signature]:
    """Every sign-off of the month, oldest first."""
    folders = {int(p.name): p for p in book.signed_folder(month).glob("*") if p.name.isdecimal()}
    found = {revision: _unknown(revision) for revision in folders}
    if ratios := sound_table(book, "signed_ratios", month):
        for row in ratios.group_by([*_SIGNED, "note"]).aggregate([]).to_pylist():
            found[row["revision"]] = Signature(closed_at=None, **row)
    if (row := published_row(book, month)) and row["revision"]:
        for earlier in range(1, row["revision"]):
            found.setdefault(earlier, _unknown(earlier))
        if row["signed_off_at"]:
            known = {name: row[name] for name in _SIGNED} | {"closed_at": row["published_at"]}
            found[row["revision"]] = found.get(row["revision"], _unknown(0)).model_copy(
                update=known
            )
    for revision, folder in folders.items():
        if (own := Signature.load(folder / SIGNATURE_FILE)) and own.revision == revision:
            found[revision] = own
    return [found[revision] for revision in sorted(found)]


def signature_in_force(book: Book, month: str) -> Signature | None:
    """The sign-off that locks the month: the latest, unless the month is known to be restated."""
    if not (signed := signatures(book, month)):
        return None
    last, record = signed[-1], record_of(book, month)
    if record and record.revision:
        is_restated = record.revision > last.revision
    elif record and last.closed_at:
        is_restated = record.closed_at > last.closed_at
    else:
        row = published_row(book, month)
        is_restated = bool(row and (row["revision"] or 0) > last.revision)
    return None if is_restated else last


def described(signature: Signature) -> str:
    if signature.signed_off_at is None:
        return f"signed off as revision {signature.revision}"
    return f"signed off by {signature.signed_off_by} on {signature.signed_off_at:%Y-%m-%d}"


def altered_files(book: Book, month: str, signature: Signature, *, thorough: bool) -> list[Path]:
    """The files of a signed copy that are missing or changed, but for those that were purged.

    Without `thorough`, its database is compared by size alone.
    """
    folder = signed_copy(book, month, signature)
    if not folder.is_dir():
        return [folder]
    if Signature.load(folder / SIGNATURE_FILE) != signature:
        return [folder / SIGNATURE_FILE]
    purge = Purge.load(book.purge_file(month))
    is_purged = not book.close_file(month).exists() or bool(
        purge and signature.signed_off_at and purge.purged_at > signature.signed_off_at
    )
    return [
        folder / name
        for name, kept in signature.files.items()
        if not (is_purged and name.split("/")[0] not in IMPERSONAL_PARTS)
        and not kept.matches(folder / name, thorough=thorough or name != SIGNED_DATABASE)
    ]


def signed_table(book: Book, month: str, signature: Signature, mart: str) -> pa.Table | None:
    """A mart as it was signed, or None if its file is missing or changed."""
    name = f"marts/{mart}.parquet"
    path, kept = signed_copy(book, month, signature) / name, signature.files.get(name)
    return read_parquet(path) if kept is None or kept.matches(path) else None


def publish_signatures(db: Connection, book: Book, month: str) -> None:
    """Show the month's sign-offs in the marts open as `db`. `signed_ratios` only gains rows."""
    for signature in signatures(book, month):
        publish_signature(db, book, month, signature)


def publish_signature(db: Connection, book: Book, month: str, signature: Signature) -> None:
    values = signature.model_dump() | {"close_month": month}
    execute(db, statement("signed_close"), values)
    execute(db, statement("signer_found"), values)
    ratios = signed_table(book, month, signature, "ratios_by_scheme")
    if ratios is None:  # the published ones are as good, if they are of the close signed
        of_close = {"close_month": month, "closed_at": signature.closed_at}
        ratios = db.sql(statement("ratios_of_close"), params=of_close).to_arrow_table()
    db.register("kept_ratios", ratios)
    execute(db, statement("signed_ratios"), values)
    db.unregister("kept_ratios")


def _unknown(revision: int) -> Signature:
    return Signature(revision=revision, closed_at=None, signed_off_at=None, signed_off_by=None)
