"""A scenario tried on a closed month: results before and after it, by partner and scheme."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lossbook.accounts.lifetime import present_value_factors
from lossbook.accounts.ratios import FLOWS, combined_ratio, loss_ratio, result
from lossbook.close import Close
from lossbook.projection.scenarios import in_scope
from lossbook.settings.scenarios import Shock
from lossbook.steps.projection.scenarios import Scenarios, require_known_scope

_KEYS = ["level", "partner", "scheme_id"]
#: Each figure, and whether its change has a column.
_FIGURES = {
    "earned_premium": False,
    "claims_incurred": False,
    "loss_ratio": False,
    "combined_ratio": True,
    "projected_result": True,
    "lifetime_result": True,
}


def what_if(close: Close, shocks: Sequence[Shock]) -> pd.DataFrame:
    """A row for the book, each active partner, and each scheme that `shocks` reach or change.

    Within a `level`, the largest premium comes first. Premium, claims and ratios are of the next
    twelve months. `projected_result` is of all the months projected, undiscounted, and
    `lifetime_result` the present value of the covers already sold, of which a scheme known by its
    totals has none. All are gross.
    """
    require_known_scope(close, shocks, "The scenario")
    scenarios = Scenarios(close)
    segments = scenarios.portfolio.segments
    before, after = (_totals_by_segment(scenarios, applied) for applied in ([], shocks))
    # A scheme that is not named changes too if it shares a profit-share pool with one that is.
    is_reached = (after - before).abs().max(axis=1).to_numpy() >= 0.005
    for shock in shocks:
        is_reached = is_reached | in_scope(shock, segments)
    has_future = before.ne(0).any(axis=1).to_numpy()

    figures, figures_after = (_figures(totals, segments) for totals in (before, after))
    rows = figures[_KEYS].copy()
    for name, has_change in _FIGURES.items():
        rows[name], rows[f"{name}_after"] = figures[name], figures_after[name]
        if has_change:
            rows[f"{name}_change"] = figures_after[name] - figures[name]
    known_by_totals = segments["scheme_id"].iloc[scenarios.totals["segment"]]
    rows.loc[rows["scheme_id"].isin(known_by_totals), rows.columns.str.match("lifetime")] = np.nan
    is_shown = {
        "book": True,
        "partner": rows["partner"].isin(segments["partner"][has_future | is_reached]),
        "scheme": rows["scheme_id"].isin(segments["scheme_id"][is_reached]),
    }
    rows = pd.concat(rows[(rows["level"] == level) & shown] for level, shown in is_shown.items())
    order = ["level", "earned_premium", "partner", "scheme_id"]
    return rows.sort_values(order, ascending=[True, False, True, True], ignore_index=True)


def _totals_by_segment(scenarios: Scenarios, shocks: Sequence[Shock]) -> pd.DataFrame:
    """A row for every segment: its flows of the next twelve months, and its two results."""
    rows, first = scenarios.charged(shocks), scenarios.first_month
    rows = rows[rows["basis"] != "actual"]
    months = rows["month"].to_numpy(int)
    factors = present_value_factors(months, first, scenarios.close.settings.accounts.discount)
    amounts = rows[FLOWS].mul(months < first + 12, axis=0)
    amounts["projected_result"] = result(rows)
    is_sold = (rows["basis"] == "run_off") & ~rows["segment"].isin(scenarios.totals["segment"])
    amounts["lifetime_result"] = result(rows) * factors * is_sold
    every_segment = np.arange(len(scenarios.portfolio.segments))
    return amounts.groupby(rows["segment"]).sum().reindex(every_segment, fill_value=0.0)


def _figures(totals: pd.DataFrame, segments: pd.DataFrame) -> pd.DataFrame:
    partner, scheme = (segments[name].set_axis(totals.index) for name in _KEYS[1:])
    levels = {
        "book": totals.sum().to_frame().T,
        "partner": totals.groupby(partner).sum().reset_index(),
        "scheme": totals.groupby([partner, scheme]).sum().reset_index(),
    }
    rows = pd.concat(
        [sums.assign(level=level) for level, sums in levels.items()], ignore_index=True
    )
    return rows.assign(loss_ratio=loss_ratio(rows), combined_ratio=combined_ratio(rows))
