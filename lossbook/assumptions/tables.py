"""Rate tables: by age, and optionally by sex, smoker status and deferred period."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats
from lossbook.core.codes import AGES
from lossbook.core.errors import LossbookError

#: A table is a frame of these columns. A key that it does not vary by is "" or, for days, -1.
COLUMNS = ["sex", "smoker", "deferred_days", "age", "rate"]
ANY_LABEL, ANY_DAYS = "", -1

#: A function from a table's name in the settings to its rows, a frame of `COLUMNS`. `soa_table` is
#: one.
RateTables = Callable[[str], pd.DataFrame]

SOA = "soa:"


def soa_table(name: str) -> pd.DataFrame:
    """A table of yearly rates from the Society of Actuaries' collection, named `soa:N`.

    `N` is the table's number at mort.soa.org; nothing is downloaded. The result has a row per
    `age`, with its `rate`, and the other `COLUMNS` set to "any". A select table gives its ultimate
    rates. Raises `LossbookError` if there is no such table, or if it is not one table of rates by
    age. The French TH 00-02 at age 40:

    >>> float(soa_table("soa:1580").set_index("age")["rate"][40].round(5))
    0.00237
    """
    if not name.lower().startswith(SOA):
        raise LossbookError(f"{name} is a file, and no folder was given to read it from.")
    from pymort import MortXML

    try:
        parts = MortXML.from_id(int(name[len(SOA) :])).Tables
    except (ValueError, OSError):
        raise LossbookError(
            f"{name} is not one of the Society of Actuaries' tables.\n"
            "Give its number at mort.soa.org, such as soa:1580."
        ) from None
    by_age = [p for p in parts if [a.ScaleType for a in p.MetaData.AxisDefs] == ["Age"]]
    rates = by_age[0].Values["vals"].dropna() if len(by_age) == 1 else pd.Series()
    if rates.empty or not rates.between(0, 1).all():
        raise LossbookError(
            f"{name} is not a single table of yearly rates by age.\n"
            "Choose another, or copy the rates that you need into a file under tables/."
        )
    keys = {"sex": ANY_LABEL, "smoker": ANY_LABEL, "deferred_days": ANY_DAYS}
    return pd.DataFrame(keys | {"age": rates.index.to_numpy(), "rate": rates.to_numpy()})


def look_up(table: pd.DataFrame, name: str, sex: str, smoker: str, deferred_days: int) -> Floats:
    """Rates at every age. Linear between the table's ages and deferred periods, flat beyond."""
    sexes, smokers, days, ages, rates = (table[column].to_numpy() for column in COLUMNS)
    rows = np.argsort(ages)
    for key, labels, label in [("sex", sexes, sex), ("smoker", smokers, smoker)]:
        rows = rows[(labels[rows] == label) | (labels[rows] == ANY_LABEL)]
        if not len(rows):
            raise LossbookError(f'{name} has no rates for {key} "{label}".\nAdd them to the table.')
    periods = np.unique(days[rows])
    runs = [rows[days[rows] == period] for period in periods]
    by_period = [np.interp(np.arange(AGES), ages[run], rates[run]) for run in runs]
    weights = [np.interp(deferred_days, periods, unit) for unit in np.eye(len(periods))]
    return np.array(weights) @ np.array(by_period)
