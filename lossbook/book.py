"""Where things are in a book's folder."""

import calendar
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from lossbook.errors import LossbookError

MONTH = re.compile(r"(19|2[0-9])[0-9]{2}-(0[1-9]|1[0-2])")


def month_end(month: str) -> date:
    """The valuation date of a close: the last day of its `YYYY-MM`."""
    year, number = int(month[:4]), int(month[5:])
    return date(year, number, calendar.monthrange(year, number)[1])


def add_months(month: str, months: int) -> str:
    year, number = divmod(12 * int(month[:4]) + int(month[5:]) - 1 + months, 12)
    return f"{year}-{number + 1:02d}"


def months_in(folder: Path) -> list[str]:
    """The sub-folders named `YYYY-MM`, oldest first."""
    return sorted(p.name for p in folder.glob("*") if p.is_dir() and MONTH.fullmatch(p.name))


@dataclass(frozen=True)
class Book:
    """One portfolio's folder."""

    root: Path

    @property
    def settings_file(self) -> Path:
        return self.root / "book.yaml"

    @property
    def marts_file(self) -> Path:
        return self.root / "marts.duckdb"

    @property
    def parquet_folder(self) -> Path:
        return self.root / "marts"

    def extracts_folder(self, month: str) -> Path:
        return self.root / "extracts" / month

    def close_folder(self, month: str) -> Path:
        return self.root / "closes" / month

    def close_file(self, month: str) -> Path:
        return self.close_folder(month) / "close.duckdb"

    def finished_marker(self, month: str) -> Path:
        """Exists only while the month's working database is the one that was published."""
        return self.close_folder(month) / "finished"

    def rejects_folder(self, month: str) -> Path:
        return self.close_folder(month) / "rejects"

    def reports_folder(self, month: str) -> Path:
        return self.root / "reports" / month

    def extract_months(self) -> list[str]:
        return months_in(self.root / "extracts")

    def finished_months(self) -> list[str]:
        return [m for m in months_in(self.root / "closes") if self.finished_marker(m).exists()]

    def choose_month(self, month: str | None) -> str:
        """The month asked for, by default the latest that has extracts."""
        if not self.root.is_dir():
            raise LossbookError(
                f"{self.root} is not a folder.\nGive a book's folder, or start one with "
                "`lossbook init`."
            )
        months = self.extract_months()
        if not months:
            raise LossbookError(
                f"{self.root} has no extracts.\nPut a month's policies, claims and schemes in a "
                "folder such as extracts/2025-09."
            )
        if month is not None and month not in months:
            raise LossbookError(
                f"{self.extracts_folder(month)} does not exist.\n"
                f"Put that month's extracts there, or choose among {', '.join(months[-12:])}."
            )
        return month or months[-1]
