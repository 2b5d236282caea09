"""The simulation: every life of a shard, on every path.

A life's months are summed once. A path then costs a few draws and searches of those sums, one for
each spell, and never a step for each month.
"""

from typing import NamedTuple

import numpy as np

from lossbook.contracts.arrays import Terms
from lossbook.core.arrays import Floats, Ints
from lossbook.core.compiled import inlined, kernel
from lossbook.projection.claim_cost import claim_cost
from lossbook.studies.simulation import claims, exits, premiums
from lossbook.studies.simulation.draws import Key, child, exponential, uniform
from lossbook.studies.simulation.lives import BENEFIT, MONTHS_PAID, LivesShard, Months, Projection
from lossbook.studies.simulation.state import (
    AFTER_CLAIM,
    AT,
    CELL,
    CLAIMS_IN,
    COINS,
    COVER,
    DIES,
    DRAWN,
    FIRST,
    IN_FORCE,
    LEAVES,
    NO_MONTH,
    SEGMENT,
    SLOT,
    STOP,
    Flows,
    Life,
    Model,
)


class _Shard(NamedTuple):
    lives: LivesShard
    months: Months
    terms: Terms
    order: Ints  # covers, life after life
    begin: Ints  # where each life begins in `order`, and where the last stops
    slot: Ints  # [cover]


def simulate(
    lives: LivesShard, projection: Projection, model: Model, key: Key, paths: range
) -> tuple[Ints, Flows]:
    """The segments that the lives are in, and their flows on `paths`.

    Reserves for the claims open at the close are given as their departure from the mean.
    """
    months, years = projection.months(lives.covers), len(model.timeline.december)
    if (months.first + months.length).max(initial=0) > len(model.timeline.year):
        raise ValueError("the timeline ends before a cover does")
    segments, slot = np.unique(projection.terms.segment[lives.covers.cell], return_inverse=True)
    flows = Flows.zeros(len(segments), len(paths), years)
    if not len(slot):
        return segments, flows
    order = np.argsort(lives.life, kind="stable")
    begin = np.append(np.unique(lives.life[order], return_index=True)[1], len(order))
    longest = np.add.reduceat(months.length[order], begin[:-1]).max()
    life = Life.empty(np.diff(begin).max(), longest, model.timeline)
    shard = _Shard(lives, months, projection.terms, order, begin, slot)
    flat = flows.premiums.reshape(len(segments), len(paths), -1)
    _simulate(shard, model, life, key, paths.start, flows, flat)
    np.cumsum(flows.lives[:, :, IN_FORCE], axis=1, out=flows.lives[:, :, IN_FORCE])
    return segments, flows


@kernel
def _simulate(
    shard: _Shard, model: Model, life: Life, key: Key, first_path: int, flows: Flows, flat: Floats
) -> None:
    for n in range(len(shard.begin) - 1):
        rows = shard.order[shard.begin[n] : shard.begin[n + 1]]
        months = _prepare(shard, model, life, rows)
        own_key = child(key, shard.lives.life[rows[0]])
        for p in range(len(flows.lives)):
            path = child(own_key, first_path + p)
            exits.draw_exits(life, len(rows), months, shard.months.values, path)
            count = _live_claims(shard, model, life, len(rows), months, path, p, flows)
            _leave(shard, model, life, len(rows), count, path, p, flows, flat)


@inlined
def _prepare(shard: _Shard, model: Model, life: Life, rows: Ints) -> int:
    """Lay out a life's covers, and sum their months. Gives the months until the last ends."""
    months, covers, used, stop = shard.months, shard.lives.covers, 0, 0
    for c in range(len(rows)):
        i, cover = rows[c], life.covers[c]
        cover[COVER], cover[CELL], cover[SLOT] = i, covers.cell[i], shard.slot[i]
        cover[SEGMENT], cover[AT] = shard.terms.segment[cover[CELL]], months.at[i] - months.first[i]
        cover[FIRST], cover[STOP] = months.first[i], months.first[i] + months.length[i]
        life.own[c] = used - cover[FIRST]
        used, stop = used + months.length[i], max(stop, cover[STOP])
        premiums.prepare_premiums(life, c, months.values, model.timeline, covers.policy_share[i])
        claims.prepare_claims(life, c, months, model)
    exits.prepare_exits(life, len(rows), stop, months.values)
    life.counted[:] = -1
    return stop


@inlined
def _live_claims(
    shard: _Shard, model: Model, life: Life, covers: int, months: int, path: Key, p: int, out: Flows
) -> int:
    """The life's claims in order of time, but for those that come with its death. Counts them."""
    behaviour, held = model.behaviour, shard.lives.open
    recovery, months_claimed, count = -1, 0, 0
    for c in range(covers):
        i, life.covers[c, DRAWN], since = life.covers[c, COVER], 0, 0.0
        if held.month[i] >= 0:
            row = model.spells.row[life.covers[c, CELL], held.entry_age[i]]
            u = uniform(claims.next_draw(life, c, model, path)[0], 0)
            ends = claims.add_open_claim(
                life, c, model, row, held.month[i], held.last[i], held.amount[i], u, p, out
            )
            if ends >= 0:
                since = ends + 0.5 if behaviour.one_claim_at_a_time else 0.0
                recovery = max(recovery, ends)
                months_claimed = max(months_claimed, held.month[i] + 1 + ends)
        claims.await_claim(life, c, model, path, since)

    quits = _quits(life, model, months, recovery, months_claimed, path, count)
    while True:
        c = 0
        for other in range(1, covers):
            if life.covers[other, CLAIMS_IN] < life.covers[c, CLAIMS_IN]:
                c = other
        cover = life.covers[c]
        t, moment = cover[CLAIMS_IN], life.claim_moment[c]
        if t == NO_MONTH:
            break
        leaves = min(cover[LEAVES], quits if quits >= cover[FIRST] else NO_MONTH)
        if t > cover[DIES] or t + moment > leaves + 0.5:
            cover[CLAIMS_IN] = NO_MONTH
            continue
        ends = _claim(shard, model, life, c, t, count, path, p, out)
        count += 1
        if t + ends > recovery and ends > 0 and t < quits:
            months_claimed += t + ends - max(t, recovery)
            recovery = t + ends
            quits = _quits(life, model, months, recovery, months_claimed, path, count)
        since = t + moment + (ends if behaviour.one_claim_at_a_time else 0)
        claims.await_claim(life, c, model, path, since)

    for c in range(covers):
        if life.covers[c, FIRST] <= quits < life.covers[c, STOP]:
            life.covers[c, LEAVES] = min(life.covers[c, LEAVES], quits)
    return count


@inlined
def _quits(
    life: Life, model: Model, months: int, recovery: int, claimed: int, path: Key, count: int
) -> int:
    cap = model.behaviour.claim_lapse_cap
    if cap == 0 or claimed == 0:
        return NO_MONTH
    threshold = exponential(child(path, AFTER_CLAIM), count)
    return exits.lapse_after_claim(life, months, recovery, claimed, cap, threshold)


@inlined
def _claim(
    shard: _Shard,
    model: Model,
    life: Life,
    c: int,
    t: int,
    count: int,
    path: Key,
    p: int,
    out: Flows,
) -> int:
    """A new claim, after `count` others on this path."""
    month = shard.months.values[:, life.covers[c, AT] + t]
    earlier = count + shard.lives.past_claims[life.covers[c, COVER]]
    handled = (1 - model.behaviour.repeat_claim_saving) ** earlier
    row = claims.spell_row(life, c, shard.months, model, t)
    u = uniform(*claims.next_draw(life, c, model, path))
    cost = claim_cost(1.0, month[BENEFIT], month[MONTHS_PAID])
    return claims.add_claim(life, c, model, row, t, cost, handled, u, p, out)


@inlined
def _leave(
    shard: _Shard,
    model: Model,
    life: Life,
    covers: int,
    count: int,
    path: Key,
    p: int,
    out: Flows,
    flat: Floats,
) -> None:
    """Each cover's premiums up to its exit, and its claim if that is a death that it insures."""
    values, timeline, coins = shard.months.values, model.timeline, child(path, COINS)
    joins, gone = NO_MONTH, -1
    for c in range(covers):
        cover = life.covers[c]
        if cover[STOP] == cover[FIRST]:
            continue
        t = min(cover[DIES], cover[LEAVES])
        died = cover[DIES] < cover[LEAVES] or (
            cover[DIES] == t < NO_MONTH and uniform(coins, 0) < 0.5
        )
        if died and model.paid_on_death[cover[CELL]]:
            insured = claims.claims_per_death(values[:, cover[AT] + t])
            if uniform(coins, 1) < insured:
                _claim(shard, model, life, c, t, count, path, p, out)
        refund_rate = 0.0 if died else shard.terms.refund_rate[cover[CELL]]
        share = shard.lives.covers.policy_share[cover[COVER]]
        premiums.add_premiums(
            life, c, values, timeline, share, t, refund_rate, flat[cover[SLOT], p]
        )
        joins, gone = min(joins, cover[FIRST]), max(gone, min(t, cover[STOP] - 1))
    if gone >= 0:
        out.lives[p, timeline.year[joins], IN_FORCE] += 1
        out.lives[p, timeline.year[gone], IN_FORCE] -= 1
