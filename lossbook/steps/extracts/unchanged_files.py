"""Taking a file's typed rows from an earlier run, in place of reading it again."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

import duckdb
from pydantic import TypeAdapter

from lossbook.book.files import InUseError
from lossbook.book.records import sha256
from lossbook.close import Close
from lossbook.close.database import attach
from lossbook.close.fingerprint import stamp
from lossbook.steps.extracts.reading import FileJob, FileRead

_FILE_READ = TypeAdapter(FileRead)


@dataclass
class UnchangedFiles:
    close: Close
    #: By key, the attached database that has a file's rows, and what was found in reading it.
    known: dict[str, tuple[str, FileRead]]

    def has(self, job: FileJob) -> bool:
        return self._key(job) in self.known

    def copy(self, job: FileJob) -> FileRead | None:
        """Append the file's rows. None, with nothing appended, if their database is damaged."""
        source, read = self.known[self._key(job) or ""]
        extract, db = job.file.origin.extract, self.close.db
        db.execute("BEGIN")
        try:
            for table in (f"typed_{extract}", "unreadable_values", "input_columns"):
                of_extract = "" if table.startswith("typed_") else "AND extract = $extract"
                sql = f"INSERT INTO {table} FROM {source}.{table} WHERE file = $file {of_extract}"
                for sheet in read.sheets:
                    self.close.execute(sql, file=sheet, extract=extract)
        except duckdb.Error:
            db.execute("ROLLBACK")
            return None
        db.execute("COMMIT")
        return read

    def remember(self, job: FileJob, read: FileRead) -> None:
        """Offer the rows to later runs, unless the file changed while it was read."""
        file, inputs = job.file, self.close.inputs
        key = self._key(job)
        if key and inputs and inputs.extracts[file.delivered_as].stamp == stamp(file.origin.path):
            self.close.db.execute(
                "INSERT INTO reusable_files VALUES (?, ?, ?, ?)",
                [key, file.origin.extract, read.sheets, _FILE_READ.dump_json(read).decode()],
            )

    def _key(self, job: FileJob) -> str | None:
        """A hash of the file, of how it is read, and of the code that reads it."""
        inputs, origin = self.close.inputs, job.file.origin
        if inputs is None or job.file.delivered_as not in inputs.extracts:
            return None
        file = (origin.name, origin.extract, inputs.extracts[job.file.delivered_as].sha256)
        how = (origin.section, job.file.settings.model_dump_json(), job.dimensions, job.currency)
        return sha256(repr((file, how, job.year, inputs.version, inputs.code_hash)))


@contextmanager
def unchanged_files(close: Close) -> Iterator[UnchangedFiles]:
    """The files that the databases of `close.earlier` have read. One that is unsound is skipped."""
    known: dict[str, tuple[str, FileRead]] = {}
    with ExitStack() as attached:
        for number, path in enumerate(close.earlier):
            source = f"earlier_{number}"
            with suppress(duckdb.Error, InUseError, ValueError):
                attach(close.db, path, source, "READ_ONLY")
                attached.callback(close.db.execute, f"DETACH {source}")
                rows = close.db.execute(f"SELECT key, json FROM {source}.reusable_files").fetchall()
                known |= {key: (source, _FILE_READ.validate_json(text)) for key, text in rows}
        yield UnchangedFiles(close, known)
