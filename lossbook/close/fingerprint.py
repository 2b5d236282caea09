"""The fingerprint of a month's inputs: hashes of its files, its settings and the code."""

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

#: Neither section affects the monthly figures, and the webhook in `operations` is a secret.
EXCLUDED_SETTINGS = {"operations", "studies"}


def settings_used(settings: Settings) -> str:
    """As JSON, defaults included: every setting that bears on the monthly figures."""
    return settings.model_dump_json(by_alias=True, exclude=EXCLUDED_SETTINGS)


def fingerprint_inputs(
    book: Book, month: str, settings: Settings, cached: Inputs | None = None
) -> Inputs:
    """Fingerprint the month's inputs. A file with the same stamp in `cached` is not read again."""
    previous = book.month_before(month)
    previous_record = record_of(book, previous) if previous else None
    return Inputs(
        extracts=_hashed(files_in(book.extracts_folder(month)), cached.extracts if cached else {}),
        tables=_hashed(_table_files(book, settings), cached.tables if cached else {}),
        settings_hash=sha256(settings_used(settings)),
        version=lossbook.__version__,
        code_hash=code_hash(),
        previous_month=previous,
        previous_digest=previous_record.inputs.digest if previous_record else None,
    )


def stamp(path: Path) -> tuple[int, int, int]:
    """A file's size, mtime and ctime, which show cheaply whether it has changed."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _hashed(paths: dict[str, Path], cached: dict[str, InputFile]) -> dict[str, InputFile]:
    files = {}
    for name, path in paths.items():
        try:
            if name in cached and cached[name].stamp == stamp(path):
                files[name] = cached[name]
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
    """All of tables/, the user's own suites, and any file elsewhere that a setting names."""
    files = {f"tables/{name}": path for name, path in files_in(book.root / "tables").items()}
    files |= book.suite_files()
    for text in _strings_in(settings.model_dump(exclude={"extracts", *EXCLUDED_SETTINGS})):
        for name in (text, text.rpartition("#")[0]):
            path = book.root / name.replace("\\", "/")
            # Unlike Path.is_file, this does not raise on text that cannot be a path.
            if os.path.isfile(path) and path not in files.values():  # noqa: PTH113
                files[name] = path
    return files


def _strings_in(value: Any) -> Iterator[str]:
    if isinstance(value, str | Path):
        yield str(value)
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings_in(item)
