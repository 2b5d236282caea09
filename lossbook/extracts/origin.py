"""The file being read: its name in messages, its section of book.yaml, and its findings."""

from dataclasses import dataclass, field
from pathlib import Path

from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding


@dataclass
class Origin:
    path: Path
    #: What the user calls the file.
    name: str
    extract: str
    #: The part of book.yaml that says how to read it, such as `extracts.policies`.
    section: str
    findings: list[Finding] = field(default_factory=list)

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
