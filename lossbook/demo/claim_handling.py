"""What `all_contracts` adds to claims: time pending, refusals after payment, and relapses."""

import numpy as np
import pandas as pd

from lossbook.demo.world import World

#: The share of claims that are pending once reported, and for how many days.
PENDING_SHARE, PENDING_DAYS = 0.3, (10, 60)
#: Of the declined claims for a monthly benefit, the share that is first paid, for so many days.
PAID_IN_ERROR_SHARE, DAYS_PAID_IN_ERROR = 0.4, 60
#: Where a scheme has `relapse_days`, the share of claims that come in two spells.
RELAPSE_SHARE = 0.25


def with_time_pending(rng: np.random.Generator, claims: pd.DataFrame) -> pd.DataFrame:
    """Some claims are `decided` after they are reported. Nothing is paid before that."""
    wait = (rng.random(len(claims)) < PENDING_SHARE) * rng.integers(*PENDING_DAYS, len(claims))
    # An accepted spell is decided by its end. Any other claim stays open for as much longer.
    is_spell = claims["monthly"] & ~claims["declined"]
    running = np.maximum(claims["ended"] - claims["reported"], 0)
    return claims.assign(
        decided=claims["reported"] + np.where(is_spell, np.minimum(wait, running), wait),
        ended=claims["ended"] + wait * ~is_spell,
    )


def with_payments_in_error(
    world: World, rng: np.random.Generator, claims: pd.DataFrame
) -> pd.DataFrame:
    """Some declined claims are first accepted and paid. The money is not recovered."""
    limit = world.terms["max_benefit_months"].to_numpy(float, na_value=np.inf)[claims["terms"]]
    chosen = (
        claims["declined"]
        & claims["monthly"]
        & (claims["decided"] - claims["event"] < 30 * limit - DAYS_PAID_IN_ERROR)
        & ~claims["row"].duplicated(keep=False)
        & (rng.random(len(claims)) < PAID_IN_ERROR_SHARE)
    )
    most = world.term("deferred_days", claims["terms"]) + DAYS_PAID_IN_ERROR
    days = np.minimum(claims["days"], most)
    declined_on = np.maximum(claims["event"] + days, claims["decided"] + 30)
    return claims.assign(
        paid_in_error=chosen,
        days=claims["days"].mask(chosen, days),
        ended=claims["ended"].mask(chosen, declined_on),
    )


def with_relapses(
    world: World, rng: np.random.Generator, claims: pd.DataFrame, covered_until: np.ndarray
) -> pd.DataFrame:
    """Some claims are cut in two by a return to work. Their days on claim stay the same.

    The relapse is a further row, with the first spell's `days_before` it, and no `ultimate` of its
    own. `covered_until` is by claim.
    """
    within = world.term("relapse_days", claims["terms"])
    deferred = world.term("deferred_days", claims["terms"])
    days_off = (rng.random(len(claims)) * within).astype(np.int64)
    days_paid = claims["days"] - deferred
    first_days = deferred + (rng.random(len(claims)) * days_paid).astype(np.int64)
    chosen = (
        (days_off > 0)
        & (first_days > deferred)
        & ~claims["declined"]
        & ~claims["row"].duplicated(keep="last")
        & (claims["ended"] + days_off <= covered_until)
        & (claims["decided"] < claims["event"] + first_days)
        & (rng.random(len(claims)) < RELAPSE_SHARE)
    )
    event = claims["event"] + first_days + days_off
    relapses = claims.assign(
        event=event,
        reported=event,
        decided=event,
        days_before=first_days,
        days=claims["days"] - first_days,
        days_left=claims["days_left"] - first_days - days_off,
        ended=claims["ended"] + days_off,
        ultimate=0.0,
    )[chosen]
    firsts = claims.assign(
        days=claims["days"].mask(chosen, first_days),
        ended=claims["ended"].mask(chosen, claims["event"] + first_days - 1),
        finally_ended=claims["ended"] + days_off * chosen,
    )
    return pd.concat([firsts, relapses], ignore_index=True)
