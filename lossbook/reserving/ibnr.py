"""IBNR: one cover's claims incurred but not reported, by segment and month of the event.

Arrays are [segment, months ago]: column 0 is the month of the close.
"""

from dataclasses import dataclass

import numpy as np

from lossbook.core.arrays import Bools, Floats, quotient
from lossbook.reserving.delays import PROMPT_CLAIMS
from lossbook.settings.experience import ReservingSettings

#: Expected claims at which a segment's own experience has half the weight in its prior.
HALF_WEIGHT_CLAIMS = 10


@dataclass(frozen=True)
class Unreported:
    count: Floats
    cost: Floats
    #: By month: the share of all segments' claims expected to be reported.
    share_reported: Floats
    #: By month: true for Bornhuetter-Ferguson, false for the chain ladder.
    green: Bools


def unreported_claims(
    count: Floats,
    cost: Floats,
    exposure: Floats,
    premium: Floats,
    reported: Floats,
    settings: ReservingSettings,
    prior_loss_ratio: float | None = None,
) -> Unreported:
    """IBNR from the `count` and `cost` of reported claims, and the share of each `reported`.

    In a green month the IBNR is the unreported share of the prior (Bornhuetter-Ferguson). In other
    months the chain ladder gives the number of claims, and each costs the prior's mean: one large
    claim says little of those still to come.
    """
    reported = np.broadcast_to(reported, count.shape)
    prior_count, prior_cost = ibnr_prior(count, cost, exposure, premium, reported, settings)
    if prior_loss_ratio is not None:
        prior_cost = np.maximum(premium, 0) * prior_loss_ratio

    expected, whole = (prior_count * reported).sum(axis=0), prior_count.sum(axis=0)
    share = np.where(whole > 0, quotient(expected, whole), reported.mean(axis=0))
    green = (share < settings.green_below) | (expected == 0)
    green |= settings.ibnr == "bornhuetter_ferguson"
    lacking = (1 - reported) * np.where(green, 1, quotient(count.sum(axis=0), expected))
    return Unreported(prior_count * lacking, prior_cost * lacking, share, green)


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
        # One quick claim on a new cover must not stand for dozens.
        seen = quotient(used_up_exposure.sum(), exposure.sum())
        caution = quotient(
            claims.sum() * seen + PROMPT_CLAIMS, (claims.sum() + PROMPT_CLAIMS) * seen
        )
        used_up_exposure, used_up_premium = used_up_exposure * caution, used_up_premium * caution
    expected_claims = used_up_exposure * quotient(claims.sum(), used_up_exposure.sum())
    z = expected_claims / (expected_claims + HALF_WEIGHT_CLAIMS)
    frequency = _credible_rates(claims, used_up_exposure, z)
    loss_ratio = _credible_rates(np.maximum(incurred, 0), used_up_premium, z)
    return exposure * frequency[:, None], premium * loss_ratio[:, None]


def payment_months(ibnr: Floats, reported: Floats, payments: Floats) -> Floats:
    """When `ibnr` will be paid, as [segment, month], from the month after the close.

    A claim's cost falls due over the months from its event in proportion to `payments`. Nothing is
    paid until it is reported, and then all that has fallen due.
    """
    ago = np.arange(ibnr.shape[1])[:, None]
    age = ago + np.arange(1, max(len(reported), len(payments)) + 1)
    known_now, known_then = (np.take(reported, months, mode="clip") for months in (ago, age))
    known = np.where(known_now < 1, quotient(known_then - known_now, 1 - known_now), 1)
    due = np.cumsum(payments) / payments.sum() if payments.any() else np.ones(1)
    return ibnr @ np.diff(known * np.take(due, age, mode="clip"), axis=1, prepend=0)


def _premium_or_equivalent(premium: Floats, exposure: Floats) -> Floats:
    """Earned premium, or where cover is given free, what the others pay for as much exposure."""
    earned = np.maximum(premium, 0)
    price = earned.sum() / exposure[earned > 0].sum() if exposure[earned > 0].any() else 1.0
    return np.where(earned.any(axis=1, keepdims=True), earned, price * exposure)


def _credible_rates(claims: Floats, volume: Floats, z: Floats) -> Floats:
    """Each segment's claims per volume, drawn towards the cover's, with the same total."""
    blended = z * quotient(claims, volume) + (1 - z) * quotient(claims.sum(), volume.sum())
    return blended * quotient(claims.sum(), blended @ volume)
