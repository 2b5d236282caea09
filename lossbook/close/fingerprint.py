"""Taking the fingerprint of a month's inputs as they stand."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import lossbook
from lossbook.book import Book
from lossbook.book.files import file_digest, files_in
from lossbook.book.records import InputFile, Inputs, record_of, sha256
from lossbook.core.errors import LossbookError
from lossbook.core.sources import code_hash
from lossbook.settings import Settings

#: The webhook is a secret, and neither section bears on the monthly figures.
NOT_OF_THE_CLOSE = {"operations", "studies"}


def settings_used(settings: Settings) -> str:
    """As JSON, defaults included: every setting that bears on the monthly figures."""
    return settings.model_dump_json(by_alias=True, exclude=NOT_OF_THE_CLOSE)


def take_inputs(book: Book, month: str, settings: Settings, known: Inputs | None = None) -> Inputs:
    """A file whose size and times are as in `known` is not read again."""
    previous = book.month_before(month)
    earlier = record_of(book, previous) if previous else None
    return Inputs(
        extracts=_hashed(files_in(book.extracts_folder(month)), known.extracts if known else {}),
        tables=_hashed(_table_files(book, settings), known.tables if known else {}),
        settings_hash=sha256(settings_used(settings)),
        version=lossbook.__version__,
        code_hash=code_hash(),
        previous_month=previous,
        previous_digest=earlier.inputs.digest if earlier else None,
    )


def stamp(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _hashed(paths: dict[str, Path], known: dict[str, InputFile]) -> dict[str, InputFile]:
    files = {}
    for name, path in paths.items():
        try:
            if name in known and known[name].stamp == stamp(path):
                files[name] = known[name]
                continue
            before = stamp(path)
            digest = file_digest(path)
        except OSError as error:
            raise LossbookError(
                f"{path} cannot be read: {error.strerror}.\n"
                "Close it in any program that has it open, and check its permissions."
            ) from None
        printable = name.encode(errors="backslashreplace").decode()
        files[printable] = InputFile(sha256=digest, stamp=before)
    return files


def _table_files(book: Book, settings: Settings) -> dict[str, Path]:
    """All of tables/, and any file elsewhere that a setting names."""
    files = {f"tables/{name}": path for name, path in files_in(book.root / "tables").items()}
    for text in _texts(settings.model_dump(exclude={"extracts", *NOT_OF_THE_CLOSE})):
        for name in (text, text.rpartition("#")[0]):
            path = book.root / name.replace("\\", "/")
            # Unlike Path.is_file, this takes any text.
            if os.path.isfile(path) and path not in files.values():  # noqa: PTH113
                files[name] = path
    return files


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str | Path):
        yield str(value)
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
