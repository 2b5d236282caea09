"""Reading the rate tables that settings name."""

from functools import cache
from pathlib import Path

import pandas as pd

from lossbook.assumptions.tables import SOA, RateTables, soa_table, tidy_table


def rate_tables(folder: Path) -> RateTables:
    """Tables by name: `soa:N`, or a file's path from `folder`."""

    @cache
    def read(name: str) -> pd.DataFrame:
        if name.lower().startswith(SOA):
            return soa_table(name)
        rows = pd.read_csv(folder / name)
        return tidy_table(rows.set_axis(rows.index + 2), name)

    return read
