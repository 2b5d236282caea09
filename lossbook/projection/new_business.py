"""New business volumes: each partner's last twelve months of sales, scaled for each year ahead."""

import numpy as np
import pandas as pd

from lossbook.core.errors import LossbookError
from lossbook.settings.projection import NewBusinessSettings

#: With fewer sales than this in the earlier year, a trend is mostly chance.
MIN_SALES_FOR_TREND = 30
COLUMNS = {
    "partner": "str",
    "years_ahead": int,
    "method": "str",
    "policies_last_year": int,
    "policies_year_before": int,
    "observed_growth": float,
    "volume": float,
    "policies": float,
}


def plan_sales(sales: pd.DataFrame, settings: NewBusinessSettings) -> pd.DataFrame:
    """A row per partner and year ahead. `volume` is that year's sales over the last twelve months'.

    `sales` has a row per partner: policies_last_year, policies_year_before, and two_full_years,
    false where the earlier year's sales are not all known or began part of the way through.
    """
    ahead = np.arange(1, settings.years + 1)
    plans = []
    for partner, last, before, full in sales[
        ["partner", "policies_last_year", "policies_year_before", "two_full_years"]
    ].itertuples(index=False):
        observed = last / before - 1 if before else np.nan
        growth, target = (
            given.get(partner) if isinstance(given, dict) else given
            for given in (settings.growth, settings.target)
        )
        if target is not None:
            sold = last if isinstance(settings.target, dict) else sales["policies_last_year"].sum()
            counts = np.atleast_1d(target)[np.minimum(ahead, np.size(target)) - 1]
            if not sold and counts.any():
                raise LossbookError(
                    f"book.yaml, new_business.target: {partner} sold nothing in the last twelve "
                    "months, so there are no policies to repeat.\nRemove its target."
                )
            method, volume = "target", counts / max(sold, 1)
        elif growth is not None:
            method, volume = "growth", (1 + np.asarray(growth)) ** ahead
        elif not full or before < MIN_SALES_FOR_TREND:
            method, volume = "level", np.ones(len(ahead))
        else:
            trend = np.clip(observed, -settings.trend_cap, settings.trend_cap)
            method, volume = "trend" if trend == observed else "capped_trend", (1 + trend) ** ahead
        plans += [
            (partner, year, method, last, before, observed, v, v * last)
            for year, v in zip(ahead, volume, strict=True)
        ]
    return pd.DataFrame(plans, columns=list(COLUMNS)).astype(COLUMNS)
