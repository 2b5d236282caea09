"""The marts that show how the IBNR was reached: by month, and beside the plain chain ladder."""

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.core.timescale import first_days, month_of
from lossbook.reserving import Unreported
from lossbook.reserving.delays import quarterly_chain_ladder
from lossbook.steps.reserves.reporting import reported_in_period


def write_working(close: Close, claims: pd.DataFrame, by_cover: dict[str, Unreported]) -> None:
    """Write `ibnr_by_month` and `ibnr_by_cover`. `claims` have their `cost`."""
    sources = dict(close.execute("SELECT DISTINCT cover, source FROM reporting_pattern").fetchall())
    monthly, summaries = [], []
    for cover, unreported in by_cover.items() if close.settings.reserving.ibnr != "none" else ():
        own = claims[claims["cover"] == cover]
        monthly.append(_by_month(close, own[~own["is_nil"]], unreported).assign(cover=cover))
        summaries.append(_summary(close, own, sources[cover], unreported).assign(cover=cover))
    close.write_if_any("ibnr_by_month", monthly)
    close.write_if_any("ibnr_by_cover", summaries)


def _by_month(close: Close, claims: pd.DataFrame, unreported: Unreported) -> pd.DataFrame:
    """One cover's accident months that are not yet fully reported."""
    months, ago = len(unreported.green), claims["months_ago"].to_numpy(int)
    rows = pd.DataFrame(
        {
            "month": first_days(month_of(close.valuation_date) - np.arange(months)),
            "method": np.where(unreported.green, "bornhuetter_ferguson", "chain_ladder"),
            "share_reported": unreported.share_reported,
            "reported_count": 1.0 * np.bincount(ago, minlength=months),
            "reported_cost": 1.0 * np.bincount(ago, claims["cost"], months),
            "ibnr_count": unreported.count.sum(axis=0),
            "ibnr": unreported.cost.sum(axis=0),
        }
    )
    return rows[(unreported.share_reported < 1) | (rows["ibnr"] != 0)]


def _summary(
    close: Close, claims: pd.DataFrame, source: str, unreported: Unreported
) -> pd.DataFrame:
    dated = reported_in_period(claims).dropna(subset="delay_months")
    chain_ladder_ibnr, mack_error = np.nan, np.nan
    if source == "cover":
        fit = quarterly_chain_ladder(dated, close.settings.reserving.max_delay_months)
        chain_ladder_ibnr, mack_error = fit.reserve.sum(), fit.total_std_error
    row = {
        "pattern_source": source,
        "dated_count": len(dated),
        "mean_delay_days": dated["delay_days"].mean(),
        "ibnr_count": unreported.count.sum(),
        "ibnr": unreported.cost.sum(),
        "chain_ladder_ibnr": chain_ladder_ibnr,
        "mack_std_error": mack_error,
    }
    return pd.DataFrame([row])
