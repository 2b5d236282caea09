"""IBNR: one cover's claims incurred but not reported, by segment and accident month.

Arrays are [segment, months ago]: column 0 is the month of the close.
"""

from dataclasses import dataclass

import numpy as np

from lossbook.core.arrays import Bools, Floats, quotient
from lossbook.reserving.delays import PRIOR_PROMPT_CLAIMS
from lossbook.settings.experience import ReservingSettings

#: Expected claims at which a segment's own experience has half the weight in its prior.
HALF_WEIGHT_CLAIMS = 10


@dataclass(frozen=True)
class Unreported:
    """The IBNR that `unreported_claims` estimates.

    - `count`, `cost`: the number and cost of unreported claims, as [segment, months ago].
    - `share_reported`: by accident month, the share of all segments' claims expected to have been
      reported.
    - `green`: by accident month, true where Bornhuetter-Ferguson is used and false for the chain
      ladder. A green month is an immature one: too little of it is reported to gross up.
    """

    count: Floats
    cost: Floats
    share_reported: Floats
    green: Bools


def unreported_claims(
    count: Floats,
    cost: Floats,
    exposure: Floats,
    premium: Floats,
    reported: Floats,
    settings: ReservingSettings,
    prior_loss_ratio: float | None = None,
    *,
    prior: tuple[Floats, Floats] | None = None,
    is_whole: Bools | bool = True,
) -> Unreported:
    """One cover's IBNR by segment and accident month, by chain ladder and Bornhuetter-Ferguson.

    The `count` and `cost` of reported claims, `exposure` and earned `premium` are arrays of
    [segment, months ago]. `reported` is the share of claims expected to be reported by now, in that
    shape or by month alone. `prior` is each month's expected number and cost of claims: by default
    Cape Cod's, from the same data. `prior_loss_ratio` replaces its cost. Nothing is learnt from the
    cells that `is_whole` marks false, whose claims are not all in the files.

    A month is green (immature) while its share reported is under `settings.green_below`. Its IBNR
    is the unreported share of the prior (Bornhuetter-Ferguson). In other months the chain ladder
    gives the number of claims, and each costs the prior's mean: one large claim says little of
    those still to come.

    With the latest of two months half reported, the prior loss ratio is 6,000 / 15,000 = 40%, and
    the IBNR half of 40% of 10,000:

    >>> ibnr = unreported_claims(
    ...     count=np.array([[20.0, 40.0]]),
    ...     cost=np.array([[2000.0, 4000.0]]),
    ...     exposure=np.array([[1000.0, 1000.0]]),
    ...     premium=np.array([[10_000.0, 10_000.0]]),
    ...     reported=np.array([0.5, 1.0]),
    ...     settings=ReservingSettings(),
    ... )
    >>> ibnr.cost.round(2).tolist(), ibnr.green.tolist()
    ([[2000.0, 0.0]], [True, False])
    """
    reported = np.broadcast_to(reported, count.shape)
    count, cost, seen = (values * is_whole for values in (count, cost, reported))
    prior_count, prior_cost = prior or ibnr_prior(count, cost, exposure, premium, seen, settings)
    if prior_loss_ratio is not None:
        prior_cost = np.maximum(premium, 0) * prior_loss_ratio

    expected, prior_total = (prior_count * reported).sum(axis=0), prior_count.sum(axis=0)
    share = np.where(prior_total > 0, quotient(expected, prior_total), reported.mean(axis=0))
    expected = (prior_count * seen).sum(axis=0)
    green = (share < settings.green_below) | (expected == 0)
    green |= settings.ibnr == "bornhuetter_ferguson"
    # The chain ladder scales the prior by the month's actual over expected claims.
    # Where little can have been reported, as for a partner that is slow or late, the prior stands.
    actual_over_expected = np.where(
        green | (reported < settings.green_below / 2), 1, quotient(count.sum(axis=0), expected)
    )
    to_come = (1 - reported) * actual_over_expected
    return Unreported(prior_count * to_come, prior_cost * to_come, share, green)


def ibnr_prior(
    count: Floats,
    cost: Floats,
    exposure: Floats,
    premium: Floats,
    reported: Floats,
    settings: ReservingSettings,
) -> tuple[Floats, Floats]:
    """The a priori number and cost of each month's claims, for Bornhuetter-Ferguson.

    This is the Cape Cod method. Over the last `prior_months`:

        prior frequency  = claims reported / sum of (exposure * share reported)
        prior loss ratio = cost reported / sum of (earned premium * share reported)

    Each segment's own figure is then blended with the whole cover's by credibility.

    With fewer than `min_claims` claims in those months, all months are used. If there are still
    fewer, say n, then the mean share reported, s, is raised to (n * s + k) / (n + k), where k is
    `PRIOR_PROMPT_CLAIMS`: one claim reported early on a new cover must not be grossed up to dozens.
    """
    recent = np.arange(count.shape[1]) < settings.prior_months
    if count[:, recent].sum() < settings.min_claims:
        recent[:] = True
    premium = _premium_or_equivalent(premium, exposure)
    claims, incurred, used_up_exposure, used_up_premium = (
        measure[:, recent].sum(axis=1)
        for measure in (count, cost, exposure * reported, premium * reported)
    )
    if 0 < claims.sum() < settings.min_claims:
        mean_reported = quotient(used_up_exposure.sum(), exposure.sum())
        damping = quotient(
            claims.sum() * mean_reported + PRIOR_PROMPT_CLAIMS,
            (claims.sum() + PRIOR_PROMPT_CLAIMS) * mean_reported,
        )
        used_up_exposure, used_up_premium = used_up_exposure * damping, used_up_premium * damping
    expected_claims = used_up_exposure * quotient(claims.sum(), used_up_exposure.sum())
    z = expected_claims / (expected_claims + HALF_WEIGHT_CLAIMS)
    frequency = _credible_rates(claims, used_up_exposure, z)
    loss_ratio = _credible_rates(np.maximum(incurred, 0), used_up_premium, z)
    return exposure * frequency[:, None], premium * loss_ratio[:, None]


def large_claim_cap(costs: Floats) -> float:
    """The cost above which a claim is large: the 99th percentile, and at least five medians.

    >>> large_claim_cap(np.array([10.0] * 50 + [2000]))
    50.0
    """
    if not len(costs := costs[costs > 0]):
        return np.inf
    return float(max(np.quantile(costs, 0.99, method="lower"), 5 * np.median(costs)))


def large_claims_load(excess: Floats, premium: Floats, reported: Floats, exposed: Bools) -> Floats:
    """The unreported cost above the cap, in the segments that are `exposed` to a large claim.

    Large claims are rare, so their `excess` is set against premium over the whole history.

    >>> excess, premium = np.array([[0.0, 0, 90]]), np.ones((1, 3))
    >>> large_claims_load(excess, premium, np.array([[0.0, 1, 1]]), np.array([True])).tolist()
    [[45.0, 0.0, 0.0]]
    """
    premium = np.maximum(premium, 0) * (exposed | excess.any(axis=1))[:, None]
    rate = quotient(excess.sum(), (premium * reported).sum())
    return rate * premium * (1 - reported) * exposed[:, None]


def payment_months(ibnr: Floats, reported: Floats, payments: Floats) -> Floats:
    """When `ibnr` will be paid, as [segment, month], from the month after the close.

    A claim's cost falls due over the months from its event in proportion to `payments`. Nothing is
    paid until it is reported, and then all that has fallen due.
    """
    ago = np.arange(ibnr.shape[1])[:, None]
    development = ago + np.arange(1, max(len(reported), len(payments)) + 1)
    reported_now, reported_later = (
        np.take(reported, months, mode="clip") for months in (ago, development)
    )
    ibnr_reported = np.where(
        reported_now < 1, quotient(reported_later - reported_now, 1 - reported_now), 1
    )
    due = np.cumsum(payments) / payments.sum() if payments.any() else np.ones(1)
    return ibnr @ np.diff(ibnr_reported * np.take(due, development, mode="clip"), axis=1, prepend=0)


def _premium_or_equivalent(premium: Floats, exposure: Floats) -> Floats:
    """Earned premium, or where cover is given free, what the others pay for as much exposure."""
    earned = np.maximum(premium, 0)
    price = earned.sum() / exposure[earned > 0].sum() if exposure[earned > 0].any() else 1.0
    return np.where(earned.any(axis=1, keepdims=True), earned, price * exposure)


def _credible_rates(claims: Floats, volume: Floats, z: Floats) -> Floats:
    """Each segment's claims over volume, blended with the cover's at `z`. The total is kept."""
    blended = z * quotient(claims, volume) + (1 - z) * quotient(claims.sum(), volume.sum())
    return blended * quotient(claims.sum(), blended @ volume)
