"""The tariffs by attained age that schemes name in `premium_table`."""

import itertools

import numpy as np
import pandas as pd

from lossbook.assumptions.tables import look_up
from lossbook.close import Close
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.steps.extracts.rate_tables import rate_tables

_TABLE = (
    "premium_rates (premium_table VARCHAR, sex VARCHAR, smoker VARCHAR, youngest INTEGER, "
    "oldest INTEGER, premium_rates DOUBLE[])"
)


def read_premium_tables(close: Close) -> list[Finding]:
    """Write `premium_rates`: each table's rates at every age, by sex and smoker status."""
    close.execute(f"CREATE OR REPLACE TABLE {_TABLE}")
    findings: list[Finding] = []
    tables = rate_tables(close.book.root, close.settings.extracts.tables, findings)
    for name, scheme, file, line in close.execute(
        "SELECT premium_table, min(v.scheme_id), arg_min(file, line), min(line) "
        "FROM scheme_versions AS v LEFT JOIN typed_schemes USING (premium_table) "
        "WHERE v.premium_basis = 'attained_age' GROUP BY ALL ORDER BY ALL"
    ).fetchall():
        try:
            rows = _rates_by_life(close, name, tables(name))
        except LossbookError as error:
            place = f"{file}, line {line:,}" if file else f"The carried terms of {scheme}"
            raise LossbookError(f'{place}, column "premium_table": {error}') from None
        close.db.executemany("INSERT INTO premium_rates VALUES (?, ?, ?, ?, ?, ?)", rows)
    return findings


def _rates_by_life(close: Close, name: str, table: pd.DataFrame) -> list[tuple[object, ...]]:
    """An unknown sex or smoker status takes the book's mix, as it does for claims."""
    if (table["rate"] <= 0).any():
        age = table.loc[table["rate"] <= 0, "age"].min()
        raise LossbookError(
            f"{name} has a rate of 0 at age {age}.\nGive only the ages at which cover is sold."
        )
    men, smokers = close.settings.assumptions.male_share, close.settings.assumptions.smoker_share
    sexes = {"M": {"M": 1.0}, "F": {"F": 1.0}, "U": {"M": men, "F": 1 - men}}
    habits = {
        "yes": {"yes": 1.0},
        "no": {"no": 1.0},
        "unknown": {"yes": smokers, "no": 1 - smokers},
    }
    ages = int(table["age"].min()), int(table["age"].max())
    rows: list[tuple[object, ...]] = []
    for sex, smoker in itertools.product(sexes, habits):
        mix = itertools.product(sexes[sex].items(), habits[smoker].items())
        rates = np.sum([a * b * look_up(table, name, s, h, 0) for (s, a), (h, b) in mix], axis=0)
        rows.append((name, sex, smoker, *ages, rates.tolist()))
    return rows
