"""The demo's claims, from event to last payment: simulated one by one, not by the projection."""

import numpy as np
import pandas as pd

from lossbook.core.arrays import Bools, Floats, Ints, quotient
from lossbook.core.codes import DEATH_COVERS, MONTHLY_COVERS
from lossbook.core.timescale import NEVER
from lossbook.demo.claim_handling import with_payments_in_error, with_relapses, with_time_pending
from lossbook.demo.covers import benefit, claim_hazard
from lossbook.demo.endings import before_the_end, ended_on, ending_pairs
from lossbook.demo.events import DAYS_A_YEAR, poisson_events
from lossbook.demo.world import World

DECLINED_PER_ACCEPTED = 0.08


def draw_claims(world: World, rng: np.random.Generator, covers: pd.DataFrame) -> pd.DataFrame:
    """Simulate every claim up to the horizon, in order of event date. Relapses come last.

    `row` is the claim's row of `covers`. `days` is a monthly claim's duration, both ends included,
    and `ended` the day on which a claim closes. Amounts are in the scheme's currency.
    """
    claims = pd.concat([_death_claims(world, rng, covers), _living_claims(world, rng, covers)])
    claims = before_the_end(world, covers, claims.reset_index(drop=True))
    claims = claims.sort_values(["event", "row"], ignore_index=True)
    claim_covers = covers.iloc[claims["row"]].reset_index(drop=True)
    claims["terms"] = claim_covers["terms"]
    claims["monthly"] = world.has_cover(claim_covers["terms"], *MONTHLY_COVERS)
    claims["benefit"] = np.round(
        benefit(world, claim_covers, claims["event"])
        * world.troubles.share_paid(rng, claims["terms"]),
        2,
    )
    claims["days_left"] = np.minimum(
        claim_covers["last_day"] - claims["event"] + 1, world.longest_claim_days
    )

    # Nobody claims before the deferred period is over, or on a policy not yet on file.
    reported = np.where(
        world.has_cover(claim_covers["terms"], *DEATH_COVERS),
        claim_covers["death_known"],
        claims["event"] + world.reporting_delays(rng, claims["terms"], claims["event"]),
    )
    deferred = world.term("deferred_days", claim_covers["terms"])
    claims["reported"] = np.maximum.reduce(
        [reported, claims["event"] + deferred, claim_covers["on_file"]]
    )
    claims["ended"] = np.select(
        [claims["declined"], claims["monthly"]],
        [claims["reported"], claims["event"] + claims["days"] - 1],
        claims["reported"] + rng.integers(10, 60, len(claims)),
    )
    claims = claims.assign(decided=claims["reported"], paid_in_error=False, days_before=0)
    if world.all_contracts:
        claims = with_payments_in_error(world, rng, with_time_pending(rng, claims))
    claims["ultimate"] = np.where(_is_paid(claims), _due(world, claims, claims["days"]), 0)
    claims["finally_ended"] = claims["ended"]
    if world.all_contracts:
        ended = ended_on(ending_pairs(world, covers), claims[~claims["declined"]], len(covers))
        covered_until = np.minimum(covers["covered_until"].to_numpy(), ended)
        claims = with_relapses(world, rng, claims, covered_until[claims["row"]])
    return claims


def draw_payments(world: World, claims: pd.DataFrame) -> pd.DataFrame:
    """Lump sums when settled; monthly benefits in arrears, every 30 days once accepted."""
    paying = claims[_is_paid(claims)]
    deferred = np.where(paying["days_before"], 0, world.term("deferred_days", paying["terms"]))
    count = np.where(paying["monthly"], -((deferred - paying["days"]) // 30), 1)
    each = paying.iloc[np.repeat(np.arange(len(paying)), count)]
    nth = np.arange(len(each)) - np.repeat(np.cumsum(count) - count, count)
    days = np.minimum(np.repeat(deferred, count) + 30 * (nth + 1), each["days"].to_numpy())
    to_date = _due(world, each, days)
    day = np.where(each["monthly"], each["event"] + days - 1, each["ended"])
    payments = pd.DataFrame(
        {
            "claim": each.index,
            "day": np.maximum(day, each["decided"].to_numpy()),
            "amount": np.round(to_date - np.where(nth > 0, np.roll(to_date, 1), 0), 2),
        }
    )
    return payments[payments["amount"] > 0].groupby(["claim", "day"], as_index=False).sum().round(2)


def paid_by(claims: pd.DataFrame, payments: pd.DataFrame, day: int) -> Floats:
    """By claim, the total paid up to and including `day`."""
    made = payments[payments["day"] <= day]
    return np.round(np.bincount(made["claim"], made["amount"], len(claims)), 2)


def is_open(claims: pd.DataFrame, day: int) -> Bools:
    return ((claims["reported"] <= day) & (claims["ended"] > day)).to_numpy()


def case_reserves(world: World, claims: pd.DataFrame, payments: pd.DataFrame, day: int) -> Floats:
    """By claim, the case reserve at the end of `day`, on the true continuance curve."""
    rows = is_open(claims, day)
    open_claims = claims[rows]
    terms, so_far = (
        open_claims["terms"],
        np.minimum(day - open_claims["event"] + 1, open_claims["days_left"]),
    )
    now, at_most = (open_claims["days_before"] + d for d in (so_far, open_claims["days_left"]))
    future_benefits = world.benefits_expected[terms, at_most] - world.benefits_expected[terms, now]
    # A claim may be pending beyond its benefit limit, and then has no more to come.
    future_benefits = quotient(
        future_benefits, np.where(open_claims["monthly"], world.survival[terms, now], 1)
    )
    reserves = np.zeros(len(claims))
    reserves[rows] = (
        _due(world, open_claims, so_far) + future_benefits * open_claims["benefit"].to_numpy()
    )
    return np.where(rows, np.round(reserves - paid_by(claims, payments, day), 2), 0)


def _due(world: World, claims: pd.DataFrame, days: Ints) -> Floats:
    """The benefits due on each claim if it lasts `days` days."""
    terms, before = claims["terms"].to_numpy(), claims["days_before"].to_numpy()
    earlier = np.where(before, world.benefits_due[terms, before], 0)
    months = world.benefits_due[terms, before + np.asarray(days)] - earlier
    return np.round(claims["benefit"].to_numpy() * months, 2)


def _is_paid(claims: pd.DataFrame) -> pd.Series:
    return ~claims["declined"] | claims["paid_in_error"]


def _death_claims(world: World, rng: np.random.Generator, covers: pd.DataFrame) -> pd.DataFrame:
    insured = world.has_cover(covers["terms"], *DEATH_COVERS)
    dead = covers[insured & covers["died"] & (covers["death"] <= world.horizon)]
    any_cause = world.mortality.at(dead["cell"], dead["birth"], dead["underwritten"], dead["death"])
    # One draw per person, so that a death is accidental on all their policies or on none.
    people, person = np.unique(dead["person"], return_inverse=True)
    dead = dead[
        rng.random(len(people))[person] * any_cause <= claim_hazard(world, dead, dead["death"])
    ]
    return pd.DataFrame({"row": dead.index, "event": dead["death"], "days": 1, "declined": False})


def _living_claims(world: World, rng: np.random.Generator, covers: pd.DataFrame) -> pd.DataFrame:
    """Claims on the covers other than death and accidental death, declined ones included."""
    exposed = covers[~world.has_cover(covers["terms"], *DEATH_COVERS)]
    last = np.minimum(exposed["covered_until"].to_numpy(), world.horizon)
    # Within relapse_days of a claim there is no new one. Invalids are too few to allow for.
    days_on_claim = world.survival.sum(axis=1) + world.terms["relapse_days"].to_numpy()
    days_on_claim[world.terms["cover"] == "invalidity"] = 0
    years_on_claim = days_on_claim[exposed["terms"]] / DAYS_A_YEAR
    troubles, cover = world.troubles, world.troubles.cover[exposed["terms"]]

    def drawn_at(hazard: Floats, at: Ints | slice) -> Floats:
        # Frequencies are per year of cover, and someone on claim cannot start another.
        return (1 + DECLINED_PER_ACCEPTED) * hazard * (1 + hazard * years_on_claim[at])

    at, event = poisson_events(
        rng,
        exposed["at_risk_from"].to_numpy(),
        last,
        lambda at, day: drawn_at(
            claim_hazard(world, exposed.iloc[at], day) * troubles.year_effect(cover[at], day), at
        ),
        drawn_at(
            world.incidence.ceiling(exposed["cell"], exposed["birth"], last)
            * troubles.greatest_year_effect(cover),
            slice(None),
        ),
    )
    claim_covers = exposed.iloc[at]
    stop = np.minimum(claim_covers["last_day"], claim_covers["death"]).to_numpy()
    days = np.minimum(_durations(world, rng, claim_covers["terms"].to_numpy()), stop - event + 1)
    declined = rng.random(len(at)) < DECLINED_PER_ACCEPTED / (1 + DECLINED_PER_ACCEPTED)
    claims = pd.DataFrame(
        {"row": claim_covers.index, "event": event, "days": days, "declined": declined}
    )

    # A lump sum is paid once, and a monthly benefit for one spell at a time.
    busy_until = np.where(
        world.has_cover(claim_covers["terms"], *MONTHLY_COVERS),
        event + days + world.term("relapse_days", claim_covers["terms"]),
        NEVER,
    )
    claims["busy_until"] = np.where(declined, event, busy_until)
    claims = claims[days > world.term("deferred_days", claim_covers["terms"])]
    while True:
        before = claims.shift()
        clash = (before["row"] == claims["row"]) & (claims["event"] <= before["busy_until"])
        if not clash.any():
            return claims.drop(columns="busy_until")
        claims = claims[~clash | clash.shift(fill_value=False)]


def _durations(world: World, rng: np.random.Generator, terms: Ints) -> Ints:
    """Days that claims would last, up to the benefit limit; 1 for a lump sum."""
    uniform, days = rng.random(len(terms)), np.ones(len(terms), dtype=np.int64)
    for row in np.unique(terms):
        days[terms == row] = np.searchsorted(-world.survival[row], -uniform[terms == row])
    return np.maximum(days, 1)
