"""Where things are in a book's folder."""

from dataclasses import dataclass
from pathlib import Path

from lossbook.book.files import files_in
from lossbook.core.errors import LossbookError
from lossbook.core.months import MONTH_PATTERN


def months_in(folder: Path) -> list[str]:
    """The sub-folders named `YYYY-MM`, oldest first."""
    return sorted(
        p.name for p in folder.glob("*") if p.is_dir() and MONTH_PATTERN.fullmatch(p.name)
    )


@dataclass(frozen=True)
class Book:
    """The folder of one portfolio: its `book.yaml`, extracts, closes, marts and reports.

    `root` is a `Path`. Creating a `Book` reads and writes nothing; its methods give paths, and say
    which months have extracts or a finished close. A month is written `YYYY-MM`. To read a close's
    tables, pass the book to `lossbook.close.opening.read_close`.
    """

    root: Path

    @property
    def settings_file(self) -> Path:
        """The book's settings, `book.yaml`."""
        return self.root / "book.yaml"

    @property
    def expectations_folder(self) -> Path:
        """The folder of the user's own Great Expectations suites."""
        return self.root / "expectations"

    @property
    def marts_file(self) -> Path:
        """The DuckDB database of the published tables (marts) of every month."""
        return self.root / "marts.duckdb"

    @property
    def parquet_folder(self) -> Path:
        """The folder of the marts' Parquet copies."""
        return self.root / "marts"

    @property
    def closes_folder(self) -> Path:
        """The folder of the months' working folders."""
        return self.root / "closes"

    @property
    def dagster_home(self) -> Path:
        """The folder of Dagster's run history."""
        return self.closes_folder / "dagster"

    def parquet_file(self, mart: str, month: str) -> Path:
        """The Parquet copy of one month's rows of a mart."""
        return self.parquet_folder / mart / f"{month}.parquet"

    def extracts_folder(self, month: str) -> Path:
        """The folder of the lenders' files (bordereaux) for the month."""
        return self.root / "extracts" / month

    def close_folder(self, month: str) -> Path:
        """The month's private working folder, which holds personal data."""
        return self.closes_folder / month

    def close_file(self, month: str) -> Path:
        """The month's DuckDB database, with every table of the close."""
        return self.close_folder(month) / "close.duckdb"

    def finished_marker(self, month: str) -> Path:
        """The JSON file that marks `close_file` as complete, and records its inputs."""
        return self.close_folder(month) / "finished.json"

    def draft_file(self, month: str) -> Path:
        """The database that a run writes: `close_file`, or one beside it if that is finished."""
        if self.is_finished(month):
            return self.close_folder(month) / "rerun.duckdb"
        return self.close_file(month)

    def additions_file(self, month: str) -> Path:
        """The database of the tables added after the close was finished, such as a study's."""
        return self.close_folder(month) / "additions.duckdb"

    def attempt_file(self, month: str) -> Path:
        """The JSON record of the latest run that has not finished the close."""
        return self.close_folder(month) / "attempt.json"

    def purge_file(self, month: str) -> Path:
        """The JSON record of when the month's personal data was removed."""
        return self.close_folder(month) / "purged.json"

    def signed_folder(self, month: str) -> Path:
        """The folder of the month's sign-offs, with a sub-folder per revision."""
        return self.close_folder(month) / "signed"

    def rejects_folder(self, month: str) -> Path:
        """The folder of the rows that the quality checks rejected."""
        return self.close_folder(month) / "rejects"

    def reports_folder(self, month: str) -> Path:
        """The folder of the month's dashboard and workbook."""
        return self.root / "reports" / month

    def suite_files(self) -> dict[str, Path]:
        """The user's own suites, by their names in the book, such as expectations/policies.json."""
        # YAML cannot be read, and is listed so that it is refused rather than passed over.
        return {
            f"expectations/{name}": path
            for name, path in files_in(self.expectations_folder).items()
            if name.lower().endswith((".json", ".json.txt", ".yaml", ".yml"))
        }

    def extract_months(self) -> list[str]:
        """The months that have a folder under `extracts/`, oldest first."""
        return months_in(self.root / "extracts")

    def misnamed_folders_advice(self) -> str | None:
        """A message on folders of `extracts/` that look dated but are not `YYYY-MM`, or None."""
        names = sorted(p.name for p in (self.root / "extracts").glob("*[0-9]*") if p.is_dir())
        misnamed = [f"extracts/{name}" for name in names if not MONTH_PATTERN.fullmatch(name)]
        if not misnamed:
            return None
        return f"Not read: {', '.join(misnamed)}. A month's folder is named YYYY-MM, as 2025-09 is."

    def is_finished(self, month: str) -> bool:
        """Whether anything shows that the month has been closed, even if its database is gone."""
        signs = (
            self.finished_marker(month),
            self.purge_file(month),
            self.parquet_file("closes", month),
        )
        return any(map(Path.exists, signs)) or any(self.signed_folder(month).glob("[0-9]*"))

    def closed_months(self) -> list[str]:
        """Every month that has been closed, oldest first, with or without its database."""
        published = {path.stem for path in (self.parquet_folder / "closes").glob("*.parquet")}
        months = {*months_in(self.closes_folder), *filter(MONTH_PATTERN.fullmatch, published)}
        return sorted(filter(self.is_finished, months))

    def finished_months(self) -> list[str]:
        """The closed months that still have their database, oldest first.

        An old month's database may have been purged, because it holds personal data.
        """
        return [month for month in self.closed_months() if self.close_file(month).exists()]

    def month_before(self, month: str) -> str | None:
        """The latest earlier month that has a finished close, or None."""
        return max((m for m in self.finished_months() if m < month), default=None)

    def choose_finished_month(self, month: str | None) -> str:
        """`month`, by default the latest closed. Raises `LossbookError` if it is not closed."""
        finished = self.finished_months()
        if (wanted := month or max(self.closed_months(), default=None)) and (
            self.is_finished(wanted) and wanted not in finished
        ):
            fate = "was purged" if self.purge_file(wanted).exists() else "is missing"
            raise LossbookError(
                f"{self.close_file(wanted)} {fate}, so only the month's marts and reports are "
                "left.\nChoose another month with --month, or restore the file from a backup."
            )
        if not finished or (month is not None and month not in finished):
            flag = f" --month {month}" if month else ""
            raise LossbookError(
                f"{self.root} has no finished close{f' of {month}' if month else ''}.\n"
                f"Close it first, with `lossbook run DIR{flag}`."
            )
        return month or finished[-1]

    def choose_month(self, month: str | None) -> str:
        """`month`, by default the latest with extracts. Raises `LossbookError` if it has none."""
        if not self.root.is_dir():
            raise LossbookError(
                f"{self.root} is not a folder.\nGive a book's folder, or start one with "
                "`lossbook init`."
            )
        months = self.extract_months()
        if not months:
            raise LossbookError(f"{self.root} has no extracts.\n{self._how_to_find_extracts()}")
        if month is not None and month not in months:
            raise LossbookError(
                f"{self.extracts_folder(month)} does not exist.\n"
                f"Put that month's extracts there, or choose among {', '.join(months[-12:])}."
            )
        return month or months[-1]

    def _how_to_find_extracts(self) -> str:
        for folder in self.root.parents[:2]:
            if Book(folder).extract_months():
                return f"It is inside a book: give that book's folder, {folder}."
        return self.misnamed_folders_advice() or (
            "Put a month's policies, claims and schemes in a folder such as extracts/2025-09."
        )
