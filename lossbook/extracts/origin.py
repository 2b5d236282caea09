"""The file being read: its bytes, its name in messages, its section of book.yaml, its findings."""

import io
import zipfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Self

from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.extracts import limits


@dataclass
class Origin:
    path: Path
    #: What the user calls the file.
    name: str
    extract: str
    #: The part of book.yaml that says how to read it, such as `extracts.policies`.
    section: str
    findings: list[Finding] = field(default_factory=list)
    #: The file itself, if `path` is a zip archive that holds it.
    member: zipfile.ZipInfo | None = None

    @property
    def size(self) -> int:
        """The bytes that the file takes on disk."""
        return self.member.compress_size if self.member else self.path.stat().st_size

    def open(self, seekable: bool = False) -> IO[bytes]:
        """The file's bytes. To be `seekable`, a zipped file is unpacked into memory."""
        if self.member is None:
            return self.path.open("rb")
        limit = limits.WORKBOOK_BYTES if seekable else limits.UNPACKED_BYTES
        if problem := limits.unpacks_too_far(self.member.file_size, self.size, limit):
            raise self.error(problem, "Check that it is an extract, and unpack it if so")
        with zipfile.ZipFile(self.path) as archive:
            try:
                if seekable:
                    return io.BytesIO(archive.read(self.member))
                return archive.open(self.member)
            except RuntimeError:
                raise self.error(
                    "the archive has a password, or an unusual kind of compression",
                    "Unpack it into the folder",
                ) from None

    def of_sheet(self, sheet: str) -> Self:
        """One of several sheets that are stacked. Its findings are the workbook's."""
        return replace(self, name=f"{self.name} [{sheet}]")

    def setting(self, key: str) -> str:
        return f"{self.section}.{key} in book.yaml"

    def error(
        self, problem: str, remedy: str, line: int | None = None, header: str | None = None
    ) -> LossbookError:
        """An error that names the file, line and column, for the caller to raise."""
        place = self.name + (f", line {line:,}" if line else "")
        place += f", column {quoted(header)}" if header else ""
        return LossbookError(f"{place}: {problem}.\n{remedy}.")

    def note(self, rule: str, message: str, row_count: int | None = None) -> None:
        """Record a warning about the file."""
        self.findings.append(
            Finding(self.extract, rule, f"{self.name}: {message}.", row_count=row_count)
        )


def quoted(text: str) -> str:
    """A user's text, short and printable, for a message."""
    shown = "".join(c if c.isprintable() else " " for c in text[:60]).strip()
    return f'"{shown}{"…" if len(text) > 60 else ""}"'
