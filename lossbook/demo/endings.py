"""The demo's claims that end cover: their own, the person's, or both borrowers'."""

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import DEATH_COVERS
from lossbook.core.timescale import NEVER
from lossbook.demo.events import earliest
from lossbook.demo.world import World


def ending_pairs(world: World, covers: pd.DataFrame) -> pd.DataFrame:
    """Each cover (`row`) whose claims end any, with each that they end (`ends`), by position.

    `is_own_death` marks the pairs in which the person's death has ended the cover anyway.
    """
    keys = covers[["policy", "person"]].assign(row=np.arange(len(covers)))
    has_reach = (world.terms["claim_ends"] != "nothing").to_numpy()[covers["terms"]]
    ending = keys.assign(terms=covers["terms"], is_whole=covers["insured_share"] >= 1)[has_reach]
    pairs = ending.merge(keys.rename(columns={"row": "ends", "person": "whose"}), on="policy")
    reach, is_own = world.term("claim_ends", pairs["terms"]), pairs["person"] == pairs["whose"]
    pairs["is_own_death"] = is_own & world.has_cover(pairs["terms"], *DEATH_COVERS)
    reached = (
        (pairs["row"] == pairs["ends"])
        | (is_own & (reach != "cover"))
        | (pairs["is_whole"] & (reach == "policy"))
    )
    return pairs.loc[reached, ["row", "ends", "is_own_death"]]


def ended_on(pairs: pd.DataFrame, accepted: pd.DataFrame, covers: int) -> Ints:
    """By cover, the day of the first of these claims that ends it, or `NEVER`."""
    found = pairs.merge(accepted[["row", "event"]], on="row")
    return earliest(found["ends"].to_numpy(), found["event"].to_numpy(), covers)


def before_the_end(world: World, covers: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    """The claims that no earlier one rules out. A monthly benefit stops when its cover is ended."""
    pairs, stands = ending_pairs(world, covers), np.ones(len(claims), dtype=bool)
    while True:  # a claim that is ruled out ends nothing, so a later one may stand after all
        end = ended_on(pairs, claims[stands & ~claims["declined"]], len(covers))[claims["row"]]
        before, stands = stands, (claims["event"] <= end).to_numpy()
        if (before == stands).all():
            break
    claims = claims.assign(days=np.minimum(claims["days"], end - claims["event"] + 1))
    deferred = world.term("deferred_days", covers["terms"].to_numpy()[claims["row"]])
    return claims[stands & (claims["days"] > deferred)]


def with_exits_by_claim(covers: pd.DataFrame, end: Ints) -> pd.DataFrame:
    """`covers`, leaving on the day `end` with no refund, unless they leave or expire by then."""
    is_first = (end < covers["exit"]) | ((end == covers["exit"]) & ~covers["died"])
    by_claim = is_first & (end < NEVER) & (end <= covers["last_day"])
    return covers.assign(
        by_claim=by_claim,
        exit=covers["exit"].mask(by_claim, end),
        died=covers["died"] & ~by_claim,
        covered_until=np.minimum(covers["covered_until"], end),
    )


def ending_hazard(pairs: pd.DataFrame, claim_hazard: Floats) -> Floats:
    """By cover, the yearly rate of the claims that end it, from each cover's rate of claims."""
    pairs = pairs[~pairs["is_own_death"]]
    return np.bincount(pairs["ends"], claim_hazard[pairs["row"]], len(claim_hazard)).astype(float)
