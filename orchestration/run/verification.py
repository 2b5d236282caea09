"""What is damaged or lost in a book, each with its remedy. Nothing is changed."""

from collections.abc import Iterator

from lossbook.book import Book
from lossbook.book.records import Signature, record_of
from lossbook.close.damage import is_damaged, lost_close_message
from lossbook.core.messages import listed
from orchestration.run.status import MonthStatus, PublishedCloses
from reports.marts.copies import unpublished_studies
from reports.marts.parquet import faulty_parquet
from reports.marts.signatures import altered_files, signatures

_PUBLISH = "Use `lossbook publish`."


def damage_of(
    book: Book, status: MonthStatus, published: PublishedCloses, *, thorough: bool
) -> Iterator[str]:
    """With `thorough`, every database and Parquet file is read through."""
    month, path = status.month, book.close_file(status.month)
    if status.busy or not book.is_finished(month):
        return
    if status.is_damaged or (thorough and path.exists() and is_damaged(path, thorough=True)):
        if path.exists() and record_of(book, month) is None and not is_damaged(path):
            yield f"{book.finished_marker(month)} is missing or damaged. {_PUBLISH}"
        else:
            yield lost_close_message(book, month)
    additions = book.additions_file(month)
    if thorough and additions.exists() and is_damaged(additions, thorough=True):
        yield f"{additions} is damaged. Delete it: the marts keep the month's studies."
    if thorough and (tables := unpublished_studies(book, month)):
        yield f"The marts lack {listed(tables)}, which a study added. {_PUBLISH}"
    in_marts = (published or {}).get(month)
    if (in_marts or status.published) and (
        faulty := faulty_parquet(book, month, thorough=thorough)
    ):
        yield f"The Parquet files of {listed(faulty)} are missing or damaged. {_PUBLISH}"
    for signature in signatures(book, month):
        if altered := altered_files(book, month, signature, thorough=thorough):
            names = listed([path.relative_to(book.root).as_posix() for path in altered])
            yield (
                f"Signed revision {signature.revision} is not as it was signed: {names} "
                f"{'is' if len(altered) == 1 else 'are'} missing or changed. Restore from a backup."
            )


def unverifiable(book: Book, month: str) -> list[Signature]:
    """The signed copies that were made before hashes were kept."""
    return [s for s in signatures(book, month) if s.closed_at and not s.files]
