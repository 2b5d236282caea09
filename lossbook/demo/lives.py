"""The demo's insured lives: their loans, and their dates of lapse and death."""

from typing import Any

import numpy as np
import pandas as pd

from lossbook.core.arrays import Ints
from lossbook.core.codes import COVERS, PREMIUM_MONTHS
from lossbook.core.timescale import months_later
from lossbook.demo.events import DAYS_A_YEAR, earliest, poisson_events
from lossbook.demo.schemes import COUNTRIES, CURRENCIES, FX, MORTGAGE_SHARES, PRICE_LEVELS
from lossbook.demo.world import CONSUMER, MORTGAGE, NO_LOAN, World, cell_of
from lossbook.synthetic.typical import consumer_loans, french_mortgages, income_protection

SALES_GROWTH = 0.05
#: In a scheme with both loan types, the share of loans whose type is left blank in the extract.
UNLABELLED_SHARE = 0.45
REPEAT_BORROWER_SHARE = 0.08
#: Of a balloon loan, the share of the amount that is left to the end.
BALLOON_SHARE = 0.35
_DEATH = COVERS.index("death")


def draw_lives(world: World, rng: np.random.Generator, first: int, size: int) -> pd.DataFrame:
    """A row per policy and insured, for `size` policies numbered from `first`."""
    policies = _policies(world, rng, first, size)
    second = policies[policies["co_borrower"]].copy()
    second["person"] += 1
    second["sex"] ^= rng.random(len(second)) < 0.93
    second["smoker"] = np.where(
        rng.random(len(second)) < 0.5, second["smoker"], rng.choice(policies["smoker"], len(second))
    )
    second["entry_age"] = np.clip(second["entry_age"] + rng.normal(0, 3, len(second)), 19, 68)
    lives = pd.concat([policies, second]).sort_values("person", ignore_index=True)
    lives["birth"] = lives["start"] - (lives.pop("entry_age") * DAYS_A_YEAR).astype(np.int64)
    lives["death"] = _deaths(world, rng, lives)
    lives["death_known"] = lives["death"] + world.reporting_delays(
        rng, world.first_terms[lives["scheme"]], lives["death"]
    )
    lives["underwritten"] = lives["start"]
    _make_repeat_borrowers(rng, lives)
    return lives


def _by_scheme(values: list[Any], scheme: Ints) -> np.ndarray:
    return np.array(values)[scheme]


def _policies(world: World, rng: np.random.Generator, first: int, size: int) -> pd.DataFrame:
    sizes = np.array([s.size for s in world.schemes])
    scheme = np.sort(rng.choice(len(world.schemes), size, p=sizes / sizes.sum()))
    mortgages = _by_scheme([MORTGAGE_SHARES.get(s.product, np.nan) for s in world.schemes], scheme)
    loan_type = np.select(
        [np.isnan(mortgages), rng.random(size) < mortgages], [NO_LOAN, MORTGAGE], CONSUMER
    )
    generators = {MORTGAGE: french_mortgages, CONSUMER: consumer_loans, NO_LOAN: income_protection}
    rows = {kind: np.flatnonzero(loan_type == kind) for kind in generators}
    drawn = pd.concat(
        generators[kind]().sample(len(at), rng).set_index(at) for kind, at in rows.items()
    ).sort_index()

    countries = [COUNTRIES[s.partner] for s in world.schemes]
    scale = _by_scheme([PRICE_LEVELS[c] / FX[CURRENCIES[c]] for c in countries], scheme)
    start = _start_days(world, rng, scheme)
    term = drawn["loan_term_months"].fillna(drawn["term_months"]).to_numpy(np.int64)
    end = months_later(start, term) - 1
    co_borrower = (drawn["co_borrower"] == "yes").to_numpy()
    structure = np.where(loan_type == MORTGAGE, rng.random(size), 1)
    repayment = _by_scheme([s.repayment or "" for s in world.schemes], scheme)
    loan_amount = np.round(drawn["loan_amount"].to_numpy() * scale, -2)
    number = first + np.arange(size)
    return pd.DataFrame(
        {
            "policy": number,
            "person": 2 * number,
            "scheme": scheme,
            "loan_type": loan_type,
            "labelled": (mortgages % 1 > 0) & (rng.random(size) >= UNLABELLED_SHARE),
            "sex": (drawn["sex"] == "M").to_numpy(),
            "smoker": (drawn["smoker"] == "yes").to_numpy(),
            "entry_age": drawn["entry_age"].to_numpy(),
            "start": start,
            "end": end,
            "term": term,
            "premium_months": _by_scheme(
                [PREMIUM_MONTHS[s.premium_type] for s in world.schemes], scheme
            ),
            "benefit_amount": np.round(drawn["monthly_benefit"].to_numpy() * scale, -1),
            "loan_amount": loan_amount,
            "loan_rate": np.round(drawn["loan_rate"].to_numpy(), 4),
            "in_fine": (structure < 0.03) & (repayment == ""),
            "linear": repayment == "linear",
            "balloon_amount": np.where(
                repayment == "balloon", np.round(BALLOON_SHARE * loan_amount), 0
            ),
            "deferral_months": np.where((structure > 0.03) & (structure < 0.1), 12, 0),
            "co_borrower": co_borrower,
            "insured_share": np.where(co_borrower & (rng.random(size) < 0.75), 0.5, 1.0),
            "lapse": _lapses(world, rng, scheme, loan_type, start, end),
        }
    )


def _start_days(world: World, rng: np.random.Generator, scheme: Ints) -> Ints:
    """Sales grow steadily, over the years in which each scheme is sold."""
    volume = np.exp(-SALES_GROWTH * _by_scheme([s.sold for s in world.schemes], scheme))
    years_ago = -np.log(rng.uniform(volume[:, 0], volume[:, 1])) / SALES_GROWTH
    return world.valuation - (years_ago * DAYS_A_YEAR).astype(np.int64)


def _lapses(
    world: World, rng: np.random.Generator, scheme: Ints, loan_type: Ints, start: Ints, end: Ints
) -> Ints:
    rows, days = poisson_events(
        rng,
        start,
        np.minimum(end - 1, world.horizon),
        lambda at, day: world.lapse_hazard(scheme[at], loan_type[at], start[at], day),
        -np.log1p(-world.lapse.max(axis=2))[scheme, loan_type],
    )
    at_once = world.troubles.mass_lapses(rng, world.first_terms[scheme], start, end)
    return np.minimum(earliest(rows, days, len(start)), at_once)


def _deaths(world: World, rng: np.random.Generator, lives: pd.DataFrame) -> Ints:
    """Deaths, insured or not, for as long as one could still end a claim."""
    cell = cell_of(world.first_terms[lives["scheme"]], lives)
    birth, start = lives["birth"].to_numpy(), lives["start"].to_numpy()
    last = np.full(len(lives), world.horizon + world.longest_claim_days)
    rows, days = poisson_events(
        rng,
        start,
        last,
        lambda at, day: (
            world.mortality.at(cell[at], birth[at], start[at], day)
            * world.troubles.year_effect(_DEATH, day)
        ),
        world.mortality.ceiling(cell, birth, last) * world.troubles.greatest_year_effect(_DEATH),
    )
    return earliest(rows, days, len(lives))


def _make_repeat_borrowers(rng: np.random.Generator, lives: pd.DataFrame) -> None:
    """Make some pairs of near-identical consumer borrowers one person with two loans."""
    alike = ["scheme", "sex", "smoker"]
    alone = lives[(lives["loan_type"] == CONSUMER) & ~lives["co_borrower"]]
    ordered = alone.sort_values([*alike, "birth"]).index.to_numpy()
    a, b = ordered[: len(ordered) // 2 * 2].reshape(-1, 2).T
    a_is_first = lives["start"].to_numpy()[a] < lives["start"].to_numpy()[b]
    first, later = lives.iloc[np.where(a_is_first, a, b)], lives.iloc[np.where(a_is_first, b, a)]
    same = (
        (first[alike].to_numpy(np.int64) == later[alike].to_numpy(np.int64)).all(axis=1)
        & (np.abs(first["birth"].to_numpy() - later["birth"].to_numpy()) < 180)
        & (first["death"].to_numpy() > later["start"].to_numpy())
        & (rng.random(len(first)) < 2 * REPEAT_BORROWER_SHARE)
    )
    personal = ["person", "birth", "death", "death_known", "underwritten"]
    lives.loc[later.index[same], personal] = first.loc[same, personal].to_numpy()
