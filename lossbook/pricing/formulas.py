"""Pricing formulas: commercial rate, balancing factor and increasing-risk reserve."""

import numpy as np
from numpy.typing import ArrayLike

from lossbook.core.arrays import Floats
from lossbook.core.discounting import discount_factors
from lossbook.settings.tender import Loadings


def commercial_rate(pure: ArrayLike, loadings: Loadings, tax_rate: float = 0.0) -> Floats:
    """The commercial (gross) premium rate: the `pure` rate with its loadings, and any tax.

    pure (1 + margin) (1 + financing) / (1 - management - acquisition - insurer) * (1 + tax_rate)

    >>> float(commercial_rate(0.06, Loadings(margin=0.1, acquisition=0.25, insurer=0.15)).round(6))
    0.11
    """
    loaded = np.asarray(pure) * (1 + loadings.margin) * (1 + loadings.financing)
    return loaded / (1 - loadings.deducted) * (1 + tax_rate)


def balancing_factor(shares: ArrayLike, true: ArrayLike, sold: ArrayLike) -> Floats:
    """The factor on the reference rate that offsets selling at other than the true loadings.

    It is `sum shares (1 + true) / sum shares (1 + sold)`, where `true` is each category's extra
    risk and `sold` the loading that the tariff charges it. The categories run along the last axis,
    with their `shares` of the sum insured.

    If smokers are 20% of the sum insured and twice the risk, one rate for all is 20% higher:

    >>> float(balancing_factor([0.8, 0.2], true=[0, 1.0], sold=[0, 0]).round(6))
    1.2
    """
    shares = np.asarray(shares, dtype=float)
    needed, charged = ((shares * (1 + np.asarray(loading))).sum(-1) for loading in (true, sold))
    return needed / charged


def increasing_risk_reserve(
    pv_claims: Floats,
    pv_premiums: Floats,
    discount_rate: float = 0.0,
    unearned: Floats | float = 0.0,
) -> Floats:
    """The reserve at the end of each policy year: `max(0, PV benefits - PV pure premiums)`.

    A level premium needs it when the risk rises with age. Policy years run along the last axis.
    `pv_claims` and `pv_premiums` are each year's claims and pure premiums, discounted at
    `discount_rate` to the start of the cover, as in `YearlyFlows`. Pure premium still `unearned` is
    already reserved, and counts as future premium.

    >>> increasing_risk_reserve(np.array([1.0, 2, 3]), np.array([2.0, 2, 2])).tolist()
    [1.0, 1.0, 0.0]
    """
    shortfall = pv_claims - pv_premiums
    later = np.flip(np.cumsum(np.flip(shortfall, -1), -1), -1) - shortfall
    year_ends = np.arange(1, shortfall.shape[-1] + 1)
    return np.maximum(0, later / discount_factors(discount_rate, year_ends) - unearned)
