"""Reading the rate tables that settings name."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from lossbook.assumptions.tables import ANY_DAYS, ANY_LABEL, COLUMNS, SOA, RateTables, soa_table
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.extracts.tables import read_table
from lossbook.schema import codes
from lossbook.schema.names import fold
from lossbook.settings.extracts import Formats
from lossbook.settings.rates import MAX_FREQUENCY

KEYS = ["sex", "smoker", "deferred_days"]
#: Headers that say which column holds the rates, where a table has others too.
RATE_HEADERS = ["rate", "q", "qx", "frequency", "lx"]
OLDEST_AGE = 130

_LABELS = {
    key: {fold(text): code for code in kept for text in (code, *known[code])}
    for key, known, kept in [("sex", codes.SEX, "MF"), ("smoker", codes.SMOKER, ("yes", "no"))]
}


def rate_tables(
    folder: Path, formats: Formats | None = None, findings: list[Finding] | None = None
) -> RateTables:
    """Tables by name: `soa:N`, a file's path from `folder`, or `PATH#COLUMN` for one column."""

    @cache
    def read(name: str) -> pd.DataFrame:
        if name.lower().startswith(SOA):
            return soa_table(name)
        file, column = name, ""
        if "#" in name and not (folder / name).is_file():
            file, _, column = name.rpartition("#")
        path = folder / file.replace("\\", "/")
        if not path.is_file():
            raise LossbookError(
                f"The rate table {file} does not exist.\nPut it in {folder}, or correct its path."
            )
        wanted = ["age", *KEYS, column] if column else None
        rows = read_table(path, formats, text=list(_LABELS), columns=wanted, findings=findings)
        table = _Table(file, rows)
        tidy = table.tidy(column)
        if table.blanks and findings is not None:
            message = (
                f"{name} has {table.blanks} blank rates at its youngest or oldest ages. The "
                "nearest age's rate is used: write 0 if that is what is meant."
            )
            findings.append(Finding("tables", "blank_rates", message, row_count=table.blanks))
        return tidy

    return read


class _Table:
    """A user's table as read: indexed by line, with its own headers."""

    def __init__(self, file: str, rows: pd.DataFrame) -> None:
        self.file, self.rows, self.blanks = file, rows, 0
        self.headers = {fold(header): header for header in rows.columns}

    def tidy(self, column: str) -> pd.DataFrame:
        """The table, checked, as a frame of `COLUMNS`. `column`, if given, heads the rates."""
        if "age" not in self.headers:
            raise LossbookError(f'{self.file} has no column "age".\nGive the ages that header.')
        keys = pd.DataFrame({"age": self._whole("age", OLDEST_AGE)})
        keys["deferred_days"] = self._whole("deferred_days", 3650)
        for key in _LABELS:
            keys[key] = self._labels(key)
        self._refuse(keys.duplicated(), "age", "is given twice", "Keep one row for it")
        parts = []
        for sex, header in self._rate_columns(column).items():
            rows = keys.assign(rate=self.rows[header], **({"sex": sex} if sex else {}))
            parts += [self._rates(r, header) for _, r in rows.sort_values("age").groupby(KEYS)]
        return pd.concat(parts, ignore_index=True)[COLUMNS]

    def _rate_columns(self, column: str) -> dict[str, str]:
        """The header of each sex's rates, or of everyone's under `ANY_LABEL`."""
        others = {k: v for k, v in self.headers.items() if k not in map(fold, ["age", *KEYS])}
        by_sex = {_LABELS["sex"][k]: v for k, v in others.items() if k in _LABELS["sex"]}
        named = [others[key] for key in RATE_HEADERS if key in others]
        if column and not others:
            raise LossbookError(f'{self.file} has no column "{column}".\nCorrect what follows #.')
        if by_sex and not column and "sex" not in self.headers:
            return by_sex
        if named or len(others) == 1:
            return {ANY_LABEL: [*named, *others.values()][0]}
        raise LossbookError(
            f"{self.file} does not say which column holds the rates.\nHead it rate, or head two "
            f"columns M and F, or name it in the settings, as {self.file}#COLUMN."
        )

    def _rates(self, rows: pd.DataFrame, header: str) -> pd.DataFrame:
        """The rates by age of one sex, smoker status and deferred period. Survivors (lx) become q.

        Rates may be blank at the youngest or oldest ages, but not in between.
        """
        given = rows["rate"].notna()
        inside = (given.cummax() & given[::-1].cummax()[::-1]) | ~given.any()
        self._refuse(inside & ~given, header, "is blank", "Give the rate, or 0")
        self.blanks += int((~given).sum())
        rows = rows[given]
        if fold(header).startswith("lx"):
            rising = (rows["rate"].diff() > 0) | (rows["rate"] < 0)
            self._refuse(rising, header, "is not a number of survivors", "Make it fall with age")
            alive = rows["rate"].where(rows["rate"] > 0)
            rate = 1 - (rows["rate"].shift(-1) / alive) ** (-1 / rows["age"].diff(-1))
            self._refuse(rate.isna() & rate.isna().all(), header, "gives no rate", "Add more ages")
            rows = rows.assign(rate=rate).dropna()
        remedy = "Write rates as fractions, or with % or ‰; head a column of survivors lx"
        self._refuse(~rows["rate"].between(0, MAX_FREQUENCY), header, "is not a rate", remedy)
        return rows

    def _whole(self, key: str, most: int) -> pd.Series | int:
        if fold(key) not in self.headers:
            return ANY_DAYS
        values = self.rows[self.headers[fold(key)]]
        bad = ~values.isin(np.arange(most + 1))
        self._refuse(bad, key, f"is not a whole number from 0 to {most}", "Correct the row")
        return values.astype(int)

    def _labels(self, key: str) -> pd.Series | str:
        if key not in self.headers:
            return ANY_LABEL
        labels = self.rows[self.headers[key]].fillna("").map(fold).map(_LABELS[key])
        allowed = " or ".join(dict.fromkeys(_LABELS[key].values()))
        self._refuse(labels.isna(), key, f"is not {allowed}", "Correct the row")
        return labels

    def _refuse(self, bad: pd.Series, header: str, problem: str, remedy: str) -> None:
        if bad.any():
            line, header = bad.index[bad].min(), self.headers[fold(header)]
            value = self.rows.loc[line, header]
            shown = f'"{value}"' if isinstance(value, str) else f"{value:g}"
            raise LossbookError(
                f'{self.file}, line {line:,}, column "{header}": '
                f"{'the cell' if pd.isna(value) else shown} {problem}.\n{remedy}."
            )
