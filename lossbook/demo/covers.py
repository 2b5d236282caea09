"""The demo's covers: their dates, benefits and premiums."""

from typing import Any

import numpy as np
import pandas as pd

from lossbook.contracts import benefits
from lossbook.contracts.earning import rule_of_12, unearned_share
from lossbook.contracts.loans import balance
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES, MONTHLY_COVERS
from lossbook.core.timescale import MONTH, NEVER, months_later, position, whole_years
from lossbook.demo.events import DAYS_A_YEAR
from lossbook.demo.schemes import TARIFF
from lossbook.demo.world import World, cell_of

#: A cover is not sold to someone this close to its age limit.
_SHORTEST_COVER_DAYS = 365


def draw_covers(world: World, lives: pd.DataFrame) -> pd.DataFrame:
    """A row per life and cover of its scheme, with the life's columns."""
    count = np.bincount(world.scheme)[lives["scheme"]]
    life = np.repeat(np.arange(len(lives)), count)
    nth = np.arange(len(life)) - np.repeat(np.cumsum(count) - count, count)
    covers = lives.iloc[life].reset_index(drop=True)
    covers["terms"] = world.first_terms[covers["scheme"]] + nth
    covers["cell"] = cell_of(covers["terms"], covers)
    too_old = months_later(covers["birth"], 12 * world.term("max_age", covers["terms"]))
    covers["last_day"] = np.minimum(covers["end"], too_old - 1)
    covers = covers[too_old - covers["start"] > _SHORTEST_COVER_DAYS].reset_index(drop=True)

    covers["at_risk_from"] = covers["start"] + world.term("exclusion_days", covers["terms"])
    exit_day = np.minimum(covers["lapse"], covers["death"])
    covers["exit"] = np.where(exit_day <= covers["last_day"], exit_day, NEVER)
    covers["died"] = covers["exit"] == np.minimum(covers["death"], NEVER - 1)
    covers["covered_until"] = np.minimum(covers["exit"], covers["last_day"])
    covers["premium"] = _tariff(world, covers)
    return covers


def claim_hazard(world: World, covers: pd.DataFrame, day: Any, cell: Any = None) -> Floats:
    """Each cover's true claim frequency per year of exposure, on `day`."""
    cell = covers["cell"] if cell is None else cell
    return world.incidence.at(cell, covers["birth"], covers["underwritten"], day)


def benefit(world: World, covers: pd.DataFrame, day: Any) -> Floats:
    """The lump sum, or the monthly benefit, for an event on `day`."""
    amounts = covers["benefit_amount"].to_numpy(copy=True)
    rows = np.isnan(amounts)
    amounts[rows] = benefits.benefit(
        np.nan,
        world.has_cover(covers["terms"], *MONTHLY_COVERS)[rows],
        covers["insured_share"].to_numpy()[rows],
        *_loans(covers, _months_in_force(covers, day), rows),
    )
    return amounts


def claim_cost(world: World, covers: pd.DataFrame, day: Any) -> Floats:
    """The mean cost of a claim on `day`, given that benefits stop when the cover does."""
    days_left = np.clip(covers["last_day"] - day + 1, 0, world.longest_claim_days)
    return benefit(world, covers, day) * world.benefits_expected[covers["terms"], days_left]


def earning(world: World, covers: pd.DataFrame, day: Any) -> tuple[Floats, Floats]:
    """For a premium of 1: the yearly rate of earning on `day`, and the unearned premium then."""
    period = covers["premium_months"].to_numpy()
    length = (covers["last_day"] - covers["start"] + 1).to_numpy() / DAYS_A_YEAR * 12
    elapsed = (np.asarray(day) + 0.5 - covers["start"].to_numpy()) / DAYS_A_YEAR * 12
    left = length - elapsed
    single_rate, single_unearned = np.zeros((2, len(covers)))
    for rule in world.terms["earning_rule"].unique():
        rows = (world.term("earning_rule", covers["terms"]) == rule) & (period == 0)
        before, now, after = (
            unearned_share(rule, left[rows] + months, length[rows]) for months in (0.5, 0, -0.5)
        )
        single_rate[rows], single_unearned[rows] = 12 * (before - after), now

    number, used = np.divmod(elapsed / np.maximum(period, 1), 1)
    size = _share_of_first_instalment(world, covers, (number * period).astype(np.int64))
    return (
        np.where(period == 0, single_rate, 12 * size / np.maximum(period, 1)),
        np.where(period == 0, single_unearned, size * rule_of_12(1 - used, 1)),
    )


def _months_in_force(covers: pd.DataFrame, day: Any) -> Ints:
    return (position(np.asarray(day, np.int64)) - position(covers["start"].to_numpy())) // MONTH


def _share_of_first_instalment(world: World, covers: pd.DataFrame, months: Ints) -> Floats:
    """The premium instalment that falls due `months` after the start, over the one at issue."""
    size = np.ones(len(covers))
    rows = (world.terms["premium_basis"] != "level").to_numpy()[covers["terms"]]
    size[rows] = balance(*_loans(covers, months, rows)) / covers["loan_amount"].to_numpy()[rows]
    rows = (world.terms["premium_basis"] == "attained_age").to_numpy()[covers["terms"]]
    age = whole_years(covers["birth"].to_numpy()[rows], covers["start"].to_numpy()[rows])
    size[rows] *= TARIFF[np.minimum(age + months[rows] // 12, AGES - 1)] / TARIFF[age]
    return size


def _loans(covers: pd.DataFrame, paid: Ints, rows: np.ndarray) -> tuple[Any, ...]:
    """The arguments of `balance` for the loans in `rows`, after `paid` instalments."""
    names = ("loan_amount", "loan_rate", "term", "in_fine", "deferral_months", "balloon_amount")
    amount, rate, term, *structure = (covers[name].to_numpy()[rows] for name in (*names, "linear"))
    return amount, rate / 12, term, paid[rows], *structure


def _tariff(world: World, covers: pd.DataFrame) -> Floats:
    """The unisex premium that gives the scheme's loss ratio over the cover's life, roughly."""
    years = (covers["last_day"] - covers["start"] + 1).to_numpy() / DAYS_A_YEAR
    lapse = -np.log1p(-world.lapse.mean(axis=2))[covers["scheme"], covers["loan_type"]]
    unrefunded = 1 - world.term("refund_rate", covers["terms"])
    claims, earned = np.zeros((2, len(covers)))
    for node, weight in zip(*np.polynomial.legendre.leggauss(3), strict=True):
        elapsed = years * (node + 1) / 2
        day = covers["start"].to_numpy() + (elapsed * DAYS_A_YEAR).astype(np.int64)
        in_force = weight * np.exp(-lapse * elapsed)
        both_sexes = (covers["cell"], covers["cell"] ^ 2)
        hazard = sum(claim_hazard(world, covers, day, cell) for cell in both_sexes) / 2
        claims += in_force * hazard * claim_cost(world, covers, day)
        rate, unearned = earning(world, covers, day)
        earned += in_force * (rate + lapse * unrefunded * unearned)
    excluded = (covers["at_risk_from"] - covers["start"]).to_numpy() / DAYS_A_YEAR
    claims *= np.exp(-excluded * (lapse / 2 + 1 / years))
    loss_ratio = np.array([scheme.loss_ratio for scheme in world.schemes])[covers["scheme"]]
    return np.maximum(np.round(claims / earned / loss_ratio, 2), 0.05)
