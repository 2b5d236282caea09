"""The frequency of claims by age, smoothed, for the covers other than death."""

import pandas as pd

from lossbook.close import Close
from lossbook.experience import poisson_whittaker

MIN_CLAIMS = 100


def build_incidence_tables(close: Close) -> None:
    """Write `incidence_tables` from the experience study."""
    frames = []
    for cover, rows in close.query("claims_by_age").groupby("cover"):
        if rows["claim_count"].sum() >= MIN_CLAIMS:
            frames.append(
                _smoothed(rows.drop(columns="cover").set_index("age")).assign(cover=cover)
            )
    close.write_if_any("incidence_tables", frames)


def _smoothed(rows: pd.DataFrame) -> pd.DataFrame:
    ages = pd.RangeIndex(rows.index.min(), rows.index.max() + 1, name="age")
    rows = rows.reindex(ages, fill_value=0)
    years = rows["exposure_years"].where(rows["exposure_years"] > 0)
    return rows.assign(
        crude_frequency=rows["claim_count"] / years,
        smoothed_frequency=poisson_whittaker(rows["claim_count"], rows["exposure_years"]).rates,
        standard_frequency=rows["expected_count"] / years,
    ).reset_index()
