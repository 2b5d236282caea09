"""The Monte Carlo simulation of every life of a shard, on every path.

A life's cumulative hazards and premiums are computed once. A path then takes a few draws and binary
searches for each spell, and never a step for each month.
"""

from typing import NamedTuple

import numpy as np

from lossbook.contracts.arrays import Terms
from lossbook.core.arrays import Floats, Ints
from lossbook.core.compiled import inlined, kernel
from lossbook.projection.claim_cost import claim_cost
from lossbook.studies.simulation import claims, endings, exits, premiums
from lossbook.studies.simulation.draws import Key, child, exponential, uniform
from lossbook.studies.simulation.lives import (
    BENEFIT,
    MONTHS_PAID,
    CoverMonths,
    DeterministicProjection,
    LivesShard,
)
from lossbook.studies.simulation.state import (
    AFTER_CLAIM,
    AT,
    CELL,
    COVER,
    DEATH_MONTH,
    DRAW_COUNT,
    ENDED_MONTH,
    EXIT_CHOICES,
    FIRST,
    IN_FORCE,
    LAPSE_MONTH,
    NEXT_CLAIM_MONTH,
    NO_MONTH,
    SEGMENT,
    SLOT,
    STOP,
    LifeState,
    SimulatedFlows,
    SimulationModel,
)


class _Shard(NamedTuple):
    lives: LivesShard
    months: CoverMonths
    terms: Terms
    order: Ints  # covers, life after life
    begin: Ints  # where each life begins in `order`, and where the last stops
    slot: Ints  # [cover]


def simulate(
    lives: LivesShard,
    projection: DeterministicProjection,
    model: SimulationModel,
    key: Key,
    paths: range,
) -> tuple[Ints, SimulatedFlows]:
    """The segments that the lives are in, and their flows on `paths`.

    Reserves for the claims open at the close are given as their difference from the mean.
    """
    months, years = projection.months(lives.covers), len(model.timeline.december)
    if (months.first + months.length).max(initial=0) > len(model.timeline.year):
        raise ValueError("the timeline ends before a cover does")
    segments, slot = np.unique(projection.terms.segment[lives.covers.cell], return_inverse=True)
    flows = SimulatedFlows.zeros(len(segments), len(paths), years)
    if not len(slot):
        return segments, flows
    order = np.argsort(lives.life, kind="stable")
    begin = np.append(np.unique(lives.life[order], return_index=True)[1], len(order))
    longest = np.add.reduceat(months.length[order], begin[:-1]).max()
    life = LifeState.empty(np.diff(begin).max(), longest, model.timeline)
    shard = _Shard(lives, months, projection.terms, order, begin, slot)
    flat = flows.premiums.reshape(len(segments), len(paths), -1)
    _simulate(shard, model, life, key, paths.start, flows, flat)
    np.cumsum(flows.lives[:, :, IN_FORCE], axis=1, out=flows.lives[:, :, IN_FORCE])
    return segments, flows


@kernel
def _simulate(
    shard: _Shard,
    model: SimulationModel,
    life: LifeState,
    key: Key,
    first_path: int,
    flows: SimulatedFlows,
    flat: Floats,
) -> None:
    for n in range(len(shard.begin) - 1):
        rows = shard.order[shard.begin[n] : shard.begin[n + 1]]
        months = _prepare(shard, model, life, rows)
        own_key = child(key, shard.lives.life[rows[0]])
        for p in range(len(flows.lives)):
            path = child(own_key, first_path + p)
            exits.draw_exits(life, len(rows), months, shard.months.values, path)
            _draw_endings(shard, model, life, len(rows), key, first_path + p, path)
            count = _simulate_claims(shard, model, life, len(rows), months, path, p, flows)
            _simulate_exits(shard, model, life, len(rows), count, path, p, flows, flat)


@inlined
def _prepare(shard: _Shard, model: SimulationModel, life: LifeState, rows: Ints) -> int:
    """Fill in `life` for the covers `rows`. Returns the number of months until the last ends."""
    months, covers, used, stop = shard.months, shard.lives.covers, 0, 0
    for c in range(len(rows)):
        i, cover = rows[c], life.covers[c]
        cover[COVER], cover[CELL], cover[SLOT] = i, covers.cell[i], shard.slot[i]
        cover[SEGMENT], cover[AT] = shard.terms.segment[cover[CELL]], months.at[i] - months.first[i]
        cover[FIRST], cover[STOP] = months.first[i], months.first[i] + months.length[i]
        life.offset[c] = used - cover[FIRST]
        used, stop = used + months.length[i], max(stop, cover[STOP])
        premiums.prepare_premiums(life, c, months.values, model.timeline, covers.policy_share[i])
        claims.prepare_claims(life, c, months, model, shard.terms)
    exits.prepare_exits(life, len(rows), stop, months.values)
    life.counted[:] = -1
    return stop


@inlined
def _draw_endings(
    shard: _Shard, model: SimulationModel, life: LifeState, covers: int, key: Key, p: int, path: Key
) -> None:
    """Draw each cover's ENDED_MONTH, as far as other covers' claims decide it."""
    ended_by = shard.lives.covers.ended_by
    for c in range(covers):
        cover = life.covers[c]
        cover[ENDED_MONTH] = NO_MONTH
        if ended_by.shape[1] and cover[STOP] > cover[FIRST]:
            hazards = shard.months.others[:, :, cover[AT] + cover[FIRST] : cover[AT] + cover[STOP]]
            others = ended_by[cover[COVER]]
            t = endings.draw_ending(others, hazards, shard.terms, model.kind, key, p, path)
            cover[ENDED_MONTH] = min(cover[FIRST] + t, NO_MONTH)


@inlined
def _simulate_claims(
    shard: _Shard,
    model: SimulationModel,
    life: LifeState,
    covers: int,
    months: int,
    path: Key,
    p: int,
    out: SimulatedFlows,
) -> int:
    """Simulate the life's claims in order of time, except on its death. Returns their number."""
    behaviour, open_claims = model.behaviour, shard.lives.open
    recovery, months_claimed, count = -1, 0, 0
    for c in range(covers):
        i, life.covers[c, DRAW_COUNT], since = life.covers[c, COVER], 0, 0.0
        if open_claims.month[i] >= 0:
            row = model.spells.row[life.covers[c, CELL], open_claims.entry_age[i]]
            u = uniform(claims.next_draw(life, c, model, path)[0], 0)
            ends = claims.add_open_claim(
                life,
                c,
                model,
                row,
                open_claims.month[i],
                open_claims.last[i],
                open_claims.amount[i],
                u,
                p,
                out,
            )
            if ends >= 0:
                since = ends + 0.5 if behaviour.one_claim_at_a_time else 0.0
                recovery = max(recovery, ends)
                months_claimed = max(months_claimed, open_claims.month[i] + 1 + ends)
        claims.draw_next_claim(life, c, model, path, since)

    claim_lapse = _claim_lapse_month(life, model, months, recovery, months_claimed, path, count)
    while True:
        c = 0
        for other in range(1, covers):
            if life.covers[other, NEXT_CLAIM_MONTH] < life.covers[c, NEXT_CLAIM_MONTH]:
                c = other
        cover = life.covers[c]
        t, moment = cover[NEXT_CLAIM_MONTH], life.claim_moment[c]
        if t == NO_MONTH:
            break
        leaves = min(cover[LAPSE_MONTH], claim_lapse if claim_lapse >= cover[FIRST] else NO_MONTH)
        if t > min(cover[DEATH_MONTH], cover[ENDED_MONTH]) or t + moment > leaves + 0.5:
            cover[NEXT_CLAIM_MONTH] = NO_MONTH
            continue
        ends = _claim(shard, model, life, c, t, count, path, p, out)
        count += 1
        if t + ends > recovery and ends > 0 and t < claim_lapse:
            months_claimed += t + ends - max(t, recovery)
            recovery = t + ends
            claim_lapse = _claim_lapse_month(
                life, model, months, recovery, months_claimed, path, count
            )
        if shard.terms.ends_itself[cover[CELL]]:
            cover[ENDED_MONTH], cover[LAPSE_MONTH], cover[NEXT_CLAIM_MONTH] = t, NO_MONTH, NO_MONTH
            continue
        since = t + moment + (ends if behaviour.one_claim_at_a_time else 0)
        claims.draw_next_claim(life, c, model, path, since)

    for c in range(covers):
        if life.covers[c, FIRST] <= claim_lapse < life.covers[c, STOP]:
            life.covers[c, LAPSE_MONTH] = min(life.covers[c, LAPSE_MONTH], claim_lapse)
    return count


@inlined
def _claim_lapse_month(
    life: LifeState,
    model: SimulationModel,
    months: int,
    recovery: int,
    claimed: int,
    path: Key,
    count: int,
) -> int:
    """The month of a lapse caused by `claimed` months on claim, or NO_MONTH if there is none."""
    cap = model.behaviour.claim_lapse_cap
    if cap == 0 or claimed == 0:
        return NO_MONTH
    threshold = exponential(child(path, AFTER_CLAIM), count)
    return exits.lapse_after_claim(life, months, recovery, claimed, cap, threshold)


@inlined
def _claim(
    shard: _Shard,
    model: SimulationModel,
    life: LifeState,
    c: int,
    t: int,
    count: int,
    path: Key,
    p: int,
    out: SimulatedFlows,
) -> int:
    """Add a new claim, the life's next after `count` on this path. Returns its months to run."""
    month = shard.months.values[:, life.covers[c, AT] + t]
    earlier = count + shard.lives.past_claims[life.covers[c, COVER]]
    handled = (1 - model.behaviour.repeat_claim_saving) ** earlier
    row = claims.spell_row(life, c, shard.months, model, t)
    u = uniform(*claims.next_draw(life, c, model, path))
    cost = claim_cost(1.0, month[BENEFIT], month[MONTHS_PAID])
    return claims.add_claim(life, c, model, row, t, cost, handled, u, p, out)


@inlined
def _simulate_exits(
    shard: _Shard,
    model: SimulationModel,
    life: LifeState,
    covers: int,
    count: int,
    path: Key,
    p: int,
    out: SimulatedFlows,
    flat: Floats,
) -> None:
    """Add each cover's premiums up to its exit, and its claim if the exit is an insured death."""
    values, timeline, choices = shard.months.values, model.timeline, child(path, EXIT_CHOICES)
    first_month, last_month = NO_MONTH, -1
    for c in range(covers):
        cover = life.covers[c]
        if cover[STOP] == cover[FIRST]:
            continue
        ends = min(cover[DEATH_MONTH], cover[ENDED_MONTH])
        t = min(ends, cover[LAPSE_MONTH])
        lapses = t < ends or (cover[LAPSE_MONTH] == t < NO_MONTH and uniform(choices, 0) >= 0.5)
        if (
            not lapses
            and cover[DEATH_MONTH] == t < NO_MONTH
            and shard.terms.paid_on_death[cover[CELL]]
        ):
            insured = claims.claims_per_death(values[:, cover[AT] + t])
            if uniform(choices, 1) < insured:
                _claim(shard, model, life, c, t, count, path, p, out)
        share = shard.lives.covers.policy_share[cover[COVER]]
        premiums.add_premiums(life, c, values, timeline, share, t, lapses, flat[cover[SLOT], p])
        first_month, last_month = (
            min(first_month, cover[FIRST]),
            max(last_month, min(t, cover[STOP] - 1)),
        )
    if last_month >= 0:
        out.lives[p, timeline.year[first_month], IN_FORCE] += 1
        out.lives[p, timeline.year[last_month], IN_FORCE] -= 1
