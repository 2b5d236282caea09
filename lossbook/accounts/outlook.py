"""90% ranges of claims and combined ratios, by simulating around the close's own figures.

Claims are drawn by spans of months, which are cut at the close and wherever a fiscal year, or the
calendar year of the profit-share accounts, ends.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from lossbook.accounts.ratios import MIN_PREMIUM
from lossbook.core.arrays import Floats, quotient

DRAWS = 2000
#: The share of a scheme's error, as a variance, that its partner's other schemes have too.
PARTNER_SHARE = 0.25
#: Relative errors common to a cover: in the share of claims not yet reported, and in case reserves.
PATTERN_ERROR, RESERVE_ERROR = 0.10, 0.05


class Span(NamedTuple):
    """Month numbers within one calendar year, all past or all to come."""

    first: int
    last: int


class Unknown(NamedTuple):
    """The claims still unknown, as [row, span]. In the past they are the IBNR."""

    cost: Floats
    claim_count: Floats
    #: The reserves of the past's reported claims.
    open_reserves: Floats


def spans_of(fiscal_year: range, now: int) -> list[Span]:
    """From the start of the fiscal year to twelve months after the month `now`.

    >>> [tuple(span) for span in spans_of(range(6, 18), now=8)]
    [(6, 8), (9, 11), (12, 17), (18, 20)]
    """
    januaries = [month for month in range(fiscal_year.start, now + 13) if month % 12 == 0]
    cuts = sorted({fiscal_year.start, fiscal_year.stop, now + 1, now + 13, *januaries})
    return [Span(first, stop - 1) for first, stop in pairwise(cuts)]


def draw_claims(
    risks: pd.DataFrame, unknown: Unknown, spans: Sequence[Span], now: int, rng: np.random.Generator
) -> list[Floats]:
    """By span, how far the cost of claims falls from its mean, as [row of `risks`, draw].

    `risks` has the labels country, partner, scheme_id and cover, and these:

    - `size_variance`: that of one claim's cost, over its squared mean.
    - `scheme_error`, `country_error`, `cover_error`: relative standard errors of the expected cost.
    - `volatility`: that of the year effect.
    - `open_reserves`, `open_error`: the open reserves of all the spans, and their error.
    """

    def column(name: str) -> Floats:
        return risks[[name]].to_numpy(float)

    def normal(*shared_by: str) -> Floats:
        group = risks.groupby([*shared_by, "cover"]).ngroup().to_numpy()
        return rng.standard_normal((group.max(initial=0) + 1, DRAWS))[group]

    def factor(error: Floats | float, draws: Floats) -> Floats:
        """Lognormal, of mean 1."""
        variance = np.log1p(np.square(error))
        return np.exp(np.sqrt(variance) * draws - variance / 2)

    own = PARTNER_SHARE**0.5 * normal("partner") + (1 - PARTNER_SHARE) ** 0.5 * normal("scheme_id")
    level = factor(column("scheme_error"), own) * factor(column("country_error"), normal("country"))
    level *= factor(column("cover_error"), normal())
    this_year, next_year = (level * factor(column("volatility"), normal()) for _ in range(2))
    unreported = this_year * factor(PATTERN_ERROR, normal())
    spread, changes = np.maximum(column("size_variance"), 1e-6), []
    for at, span in enumerate(spans):
        to_come = this_year if span.first // 12 == now // 12 else next_year
        cost, count = unknown.cost[:, [at]], np.maximum(unknown.claim_count[:, [at]], 0)
        number = rng.poisson(count * (unreported if span.last <= now else to_come))
        changes.append(cost * (quotient(rng.gamma(number / spread) * spread, count, 1) - 1))
    error = quotient(column("open_error"), column("open_reserves"))
    developed = factor(error, rng.standard_normal(level.shape)) * factor(RESERVE_ERROR, normal())
    return [
        change + unknown.open_reserves[:, [at]] * (developed - 1)
        for at, change in enumerate(changes)
    ]


def extra_profit_share(
    spans: Sequence[Span], balances: Floats, changes: Sequence[Floats], rates: Floats, carry: bool
) -> list[Floats]:
    """By span, what `changes` of the result add to profit share, as [account, draw].

    `balances`, as [account, span], are those at the end of each span without the changes.

    >>> spans, changes = [Span(0, 5), Span(6, 11)], [np.zeros(2), np.array([-300.0, 300])]
    >>> extra_profit_share(spans, np.array([[100.0, 100]]), changes, np.array([0.5]), False)[1]
    array([[-50., 150.]])
    """
    extra = []
    in_year = accrued = carried = np.zeros(())
    for span, balance, change in zip(spans, balances.T[..., None], changes, strict=True):
        if span.first % 12 == 0:
            in_year, accrued = carry * carried, np.zeros(())
        in_year = in_year + change
        to_date = rates[:, None] * (np.maximum(balance + in_year, 0) - np.maximum(balance, 0))
        extra.append(to_date - accrued)
        accrued, carried = to_date, np.minimum(balance + in_year, 0) - np.minimum(balance, 0)
    return extra


def total_by(group: np.ndarray, groups: int, rows: Floats) -> Floats:
    """The sums of `rows` in each of the numbered `groups`."""
    members = csr_array((np.ones(len(group)), (group, np.arange(len(group)))), (groups, len(group)))
    return np.asarray(members @ rows)


def ranges(
    schemes: pd.DataFrame, claims: Floats, costs: Floats, unacceptable: float
) -> Iterator[pd.DataFrame]:
    """A period's rows for the book, each partner and each scheme.

    `schemes` has partner, scheme_id and earned_premium. The others are [scheme, draw].
    """
    for level, labels in {
        "book": [],
        "partner": ["partner"],
        "scheme": ["partner", "scheme_id"],
    }.items():
        group = schemes.assign(level=level).groupby(["level", *labels], as_index=False)
        rows, number = group[["earned_premium", "claims_mean"]].sum(), group.ngroup().to_numpy()
        cost, total = (total_by(number, len(rows), drawn) for drawn in (claims, costs))
        earned = rows[["earned_premium"]].to_numpy(float)
        has_premium = earned[:, 0] > MIN_PREMIUM
        ratio = quotient(total, earned)
        low, high = np.quantile(cost, [0.05, 0.95], axis=1)
        of_ratio = np.quantile(ratio, [0.05, 0.5, 0.95], axis=1)
        names = [f"combined_ratio_p{p}" for p in ("05", "50", "95")] + ["probability_unacceptable"]
        figures = np.where(has_premium, [*of_ratio, (ratio > unacceptable).mean(axis=1)], np.nan)
        yield rows.assign(claims_p05=low, claims_p95=high, **dict(zip(names, figures, strict=True)))
