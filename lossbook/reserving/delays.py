"""Reporting delays: the share of an accident month's claims reported by each later month."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats
from lossbook.reserving.triangles import ChainLadder, chain_ladder, share_reported, triangle
from lossbook.settings.experience import ReservingSettings

#: Where claims are few, this many notional ones reported at once are added to them, so that one
#: slow claim in a young book cannot multiply its IBNR.
PRIOR_PROMPT_CLAIMS = 2
#: Claims with a reporting date that a cover's deferred period needs for a pattern of its own.
MIN_DEFERRED_CLAIMS = 100


@dataclass(frozen=True)
class Pattern:
    """A cumulative reporting pattern, and the evidence that it rests on."""

    #: The share of a month's claims reported by the end of that month, of the next, and so on.
    shares: Floats
    #: cover, all_covers, assumed, few_claims or none.
    source: str

    def at(self, months_ago: np.ndarray) -> Floats:
        """The share reported by now, of the accident months `months_ago`."""
        return np.take(self.shares, months_ago, mode="clip")


def reporting_pattern(claims: pd.DataFrame, cover: str, settings: ReservingSettings) -> Pattern:
    """One cover's reporting pattern, by the chain ladder on claim counts.

    With too few claims it falls back on those of all covers, then on `mean_delay_days`, then on the
    few there are. `claims` are those of all covers, with `cover`, `months_ago` and `delay_months`,
    which is NaN for a claim with no reporting date.
    """
    dated = claims.dropna(subset="delay_months")
    if settings.ibnr == "none":
        return Pattern(np.ones(1), "none")
    for source, sample in [("cover", dated[dated["cover"] == cover]), ("all_covers", dated)]:
        if len(sample) >= settings.min_claims:
            return Pattern(_shares(sample, settings.max_delay_months), source)
    if settings.mean_delay_days:
        shares = exponential_pattern(settings.mean_delay_days, settings.max_delay_months)
        return Pattern(shares, "assumed")
    if dated.empty:
        return Pattern(np.ones(1), "none")
    late = (1 - _shares(dated, settings.max_delay_months)) / (1 + PRIOR_PROMPT_CLAIMS / len(dated))
    return Pattern(1 - late, "few_claims")


def deferred_patterns(claims: pd.DataFrame, settings: ReservingSettings) -> dict[int, Pattern]:
    """One cover's patterns by `deferred_days`, for the periods that have enough claims.

    Claims are seldom made before the deferred period is over, so longer ones report later.
    """
    enough = max(MIN_DEFERRED_CLAIMS, settings.min_claims)
    return {
        int(days): Pattern(_shares(dated, settings.max_delay_months), "cover")
        for days, dated in claims.dropna(subset="delay_months").groupby("deferred_days")
        if len(dated) >= enough and settings.ibnr != "none"
    }


def await_deferred_period(claims: pd.DataFrame) -> bool:
    """Whether nine in ten of the claims that have a deferred period are reported after it."""
    dated = claims[claims["deferred_days"] > 0].dropna(subset="delay_days")
    return len(dated) > 0 and (dated["delay_days"] >= dated["deferred_days"]).mean() >= 0.9


def not_before(pattern: Pattern, deferred_days: int) -> Pattern:
    """`pattern`, for claims that are never reported within their deferred period.

    >>> not_before(Pattern(np.array([0.4, 0.8, 1]), "cover"), 75).shares.round(2).tolist()
    [0.0, 0.0, 0.5, 1.0]
    """
    delays = np.arange(max(len(pattern.shares), -(-deferred_days // 30) + 1))
    is_over = np.clip(delays + 1 - deferred_days / 30, 0, 1)
    return Pattern(np.minimum(pattern.at(delays), is_over), pattern.source)


def exponential_pattern(mean_delay_days: float, max_delay_months: int) -> Floats:
    """The share reported by the end of each month, for exponential delays and events on any day."""
    mean = mean_delay_days * 12 / 365.25
    late = mean * -np.expm1(-1 / mean) * np.exp(-np.arange(max_delay_months) / mean)
    return np.append(1 - late, 1.0)


def quarterly_chain_ladder(dated: pd.DataFrame, max_delay_months: int) -> ChainLadder:
    """The plain chain ladder on claims' `cost`, by quarters that end at the close.

    Monthly cells are too sparse for Mack's variances.
    """
    ago = dated["months_ago"].to_numpy(int)
    reported_ago = ago - np.minimum(dated["delay_months"].to_numpy(int), max_delay_months)
    delay = ago // 3 - reported_ago // 3
    return chain_ladder(triangle(ago // 3, delay, dated["cost"], max_delay_months // 3 + 1))


def _shares(dated: pd.DataFrame, max_delay_months: int) -> Floats:
    ago, delay = dated["months_ago"].to_numpy(int), dated["delay_months"].to_numpy(int)
    shares = share_reported(triangle(ago, delay, 1, max_delay_months))
    return shares[: np.argmax(shares >= 1) + 1]
