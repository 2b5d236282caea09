"""Pricing quota share, excess of loss and stop loss treaties, against the 1-in-200 result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats
from lossbook.settings.studies import TreatySettings

#: The 1-in-200 result is this quantile of the simulated results.
BAD_YEAR_PROBABILITY = 0.005


class Levels(NamedTuple):
    """The default levels of a treaty: all of `shown`, and the first of `tried` that is enough.

    A level is enough if it brings the 1-in-200 shortfall within the tolerance.
    """

    shown: Sequence[float]
    tried: Sequence[float]


QUOTA_SHARES = Levels((0.25, 0.5), [percent / 100 for percent in range(5, 95, 5)])
STOP_LOSSES = Levels((1.0, 1.25, 1.5), [percent / 100 for percent in range(400, 100, -5)])


@dataclass(frozen=True)
class SimulatedYears:
    """Simulated years of a partner or of the book, net of the schemes' own quota shares."""

    premium: float
    claims: Floats  # [year]
    result: Floats  # [year], after profit share
    over_retention: Floats  # [year, retention], what each excess of loss would recover

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.premium + other.premium,
            self.claims + other.claims,
            self.result + other.result,
            self.over_retention + other.over_retention,
        )


def usual_retentions(sizes: Floats, counts: Floats) -> Floats:
    """Default retentions: the claim sizes above which lie a quarter and a tenth of the cost.

    They are rounded down to two significant figures.
    """
    if not (sizes * counts).sum() > 0:
        return np.empty(0)
    levels = np.quantile(sizes, [0.75, 0.9], weights=sizes * counts, method="inverted_cdf")
    unit = 10 ** (np.floor(np.log10(levels)) - 1)
    return np.unique(np.floor(levels / unit + 1e-9) * unit)


def price_treaties(
    years: SimulatedYears, retentions: Floats, settings: TreatySettings, tolerance: float
) -> pd.DataFrame:
    """A row per treaty, after one for none. `tolerance` is the shortfall that can be borne.

    The treaty `chosen` is the cheapest that brings the 1-in-200 shortfall within it or, if none
    does, the one that comes nearest.
    """
    mean, priced = years.claims.mean(), partial(_priced, years, settings)
    limit = mean * settings.stop_loss_limit if settings.stop_loss_limit else np.inf
    floor = years.result.mean() - tolerance - 1e-6

    def quota_share(share: float) -> dict[str, Any]:
        return priced("quota_share", share, share * years.claims)

    def stop_loss(attachment: float) -> dict[str, Any]:
        return priced("stop_loss", attachment, np.clip(years.claims - attachment * mean, 0, limit))

    treaties = [priced("none", np.nan, 0 * years.claims)]

    def price_levels(
        treaty: Callable[[float], dict[str, Any]], given: list[float] | None, usual: Levels
    ) -> list[dict[str, Any]]:
        levels = set(usual.shown if given is None else given)
        if given is None and treaties[0]["result_1_in_200"] < floor:
            enough = (x for x in usual.tried if treaty(x)["result_1_in_200"] >= floor)
            levels.update(islice(enough, 1))
        return [treaty(level) for level in sorted(levels)]

    if mean > 0:
        treaties += price_levels(quota_share, settings.quota_shares, QUOTA_SHARES)
        treaties += map(partial(priced, "excess_of_loss"), retentions, years.over_retention.T)
        treaties += price_levels(stop_loss, settings.stop_losses, STOP_LOSSES)
    rows = pd.DataFrame(treaties)
    rows["gain_1_in_200"] = rows["result_1_in_200"] - rows["result_1_in_200"][0]
    # Measured from the mean without a treaty, so that a treaty's own cost counts against it.
    rows["shortfall_1_in_200"] = rows["mean_result"][0] - rows["result_1_in_200"]
    rows["cost_per_gain"] = rows["cost"] / rows["gain_1_in_200"].where(rows["gain_1_in_200"] > 0)
    rows["within_limit"] = rows["result_1_in_200"] >= floor
    enough = rows["cost"][rows["within_limit"]]
    best = enough.idxmin() if len(enough) else rows["result_1_in_200"].idxmax()
    return rows.assign(chosen=rows.index == best)


def _priced(
    years: SimulatedYears, settings: TreatySettings, treaty: str, level: float, recovery: Floats
) -> dict[str, Any]:
    cost = settings.expense_loading * recovery.mean() + settings.risk_loading * recovery.std()
    price = recovery.mean() + cost
    result = years.result + recovery - price
    bad = np.quantile(result, BAD_YEAR_PROBABILITY)
    proportional = treaty == "quota_share" and years.premium > 0
    return {
        "treaty": treaty,
        "level": level,
        "price": price,
        "implied_commission_rate": 1 - price / (level * years.premium) if proportional else np.nan,
        "mean_recovery": recovery.mean(),
        "recovery_probability": (recovery > 0).mean(),
        "cost": cost,
        "mean_result": result.mean(),
        "result_1_in_200": bad,
        "tail_result": np.sort(result)[: max(1, int(BAD_YEAR_PROBABILITY * len(result)))].mean(),
    }
