"""90% ranges of claims and combined ratios, by simulating around the close's own figures.

Claims fall in three spans: the year's `past` months, the `rest` of the year, and the part of the
next twelve months that is in the `next` year.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from lossbook.accounts.ratios import MIN_PREMIUM
from lossbook.core.arrays import Floats, quotient

DRAWS = 2000
SPANS = ("past", "rest", "next")
#: The share of a scheme's error, as a variance, that its partner's other schemes have too.
PARTNER_SHARE = 0.25
#: Relative errors common to a cover: in the share of claims not yet reported, and in case reserves.
PATTERN_ERROR, RESERVE_ERROR = 0.10, 0.05


def draw_claims(risks: pd.DataFrame, rng: np.random.Generator) -> dict[str, Floats]:
    """By span, how far the cost of claims falls from its mean, as [row of `risks`, draw].

    `risks` has the labels country, partner, scheme_id and cover, and these:

    - `SPAN_cost`, `SPAN_count`: the claims still unknown, which in the past are the IBNR.
    - `size_variance`: that of one claim's cost, over its squared mean.
    - `scheme_error`, `country_error`, `cover_error`: relative standard errors of the expected cost.
    - `volatility`: that of the year effect.
    - `open_reserves`, `open_error`: the reserves of the past's reported claims, and their error.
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
    rates = this_year * factor(PATTERN_ERROR, normal()), this_year, next_year
    spread, changes = np.maximum(column("size_variance"), 1e-6), {}
    for span, rate in zip(SPANS, rates, strict=True):
        cost, count = column(f"{span}_cost"), np.maximum(column(f"{span}_count"), 0)
        claims = rng.gamma(rng.poisson(count * rate) / spread) * spread
        changes[span] = cost * (quotient(claims, count, 1) - 1)
    reserves = column("open_reserves")
    error = quotient(column("open_error"), reserves)
    developed = factor(error, rng.standard_normal(level.shape)) * factor(RESERVE_ERROR, normal())
    changes["past"] += reserves * (developed - 1)
    return changes


def extra_profit_share(
    balances: dict[str, Floats], changes: dict[str, Floats], rates: Floats, carry: bool
) -> dict[str, Floats]:
    """By period, what `changes` of the result add to profit share, as [account, draw].

    `balances` are the accounts' at the end of each span, without those changes.

    >>> flat = {span: np.array([[100.0]]) for span in SPANS}
    >>> changes = {"past": np.zeros(2), "rest": np.array([-300.0, 300]), "next": np.zeros(2)}
    >>> extra_profit_share(flat, changes, np.array([0.5]), carry=False)["year"].tolist()
    [[-50.0, 150.0]]
    """
    past = balances["past"] + changes["past"]
    rest = balances["rest"] + changes["past"] + changes["rest"]
    carried = np.minimum(rest, 0) - np.minimum(balances["rest"], 0)
    drawn = past, rest, balances["next"] + changes["next"] + carry * carried
    to_date, year, later = (
        rates[:, None] * (np.maximum(balance, 0) - np.maximum(balances[span], 0))
        for span, balance in zip(SPANS, drawn, strict=True)
    )
    return {"year": year, "next_12_months": year - to_date + later}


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
