"""The pure rate of one loan's death cover, from a mortality table alone."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Basis, Decrement
from lossbook.contracts.loans import balance
from lossbook.core.arrays import Floats
from lossbook.core.codes import AGES, POLICY_YEARS
from lossbook.core.discounting import discount_factors
from lossbook.core.errors import LossbookError
from lossbook.pricing.flows import YearlyFlows, yearly_flows
from lossbook.settings.tender import PremiumForm, RateBasis

Table: TypeAlias = pd.Series | Mapping[int, float] | Sequence[float] | Floats


def pure_premium_rate(
    *,
    entry_age: float,
    term_months: int,
    loan_rate: float,
    mortality: Table,
    basis: RateBasis = "initial_amount",
    lapse: float | Sequence[float] = 0.0,
    discount_rate: float = 0.0,
    steps: Literal["monthly", "yearly"] = "monthly",
) -> float:
    """The monthly pure premium rate of a death cover on one level annuity loan.

    It equates the present values of premiums and claims. `mortality` is yearly q by age, and
    `entry_age` is exact. `loan_rate`, `discount_rate` and `lapse` are yearly; `lapse` may be a list
    by policy year, whose last value repeats.

    `basis` is the premium basis, not a set of assumptions: the rate applies to the `initial_amount`
    or to the `outstanding_balance`, and by `attained_age` it is the first year's rate on the
    balance. With yearly `steps`, as in textbooks, the loan is repaid yearly, and a year's premiums
    and claims are on its opening lives and balance. For other covers and premiums, see
    `yearly_flows`.

    >>> flat = pd.Series(0.012, index=range(120))
    >>> rate = pure_premium_rate(
    ...     entry_age=40, term_months=240, loan_rate=0.01, mortality=flat, basis="attained_age"
    ... )
    >>> round(rate, 7), round(1 - 0.988 ** (1 / 12), 7)
    (0.0010055, 0.0010055)
    """
    lapses = np.atleast_1d(np.asarray(lapse, dtype=float))
    for name, valid, expected in (
        ("basis", basis in get_args(RateBasis), " or ".join(get_args(RateBasis))),
        ("steps", steps in ("monthly", "yearly"), "monthly or yearly"),
        ("entry_age", 0 <= entry_age < 110, "an age under 110"),
        ("term_months", term_months >= 1 and term_months % 1 == 0, "a whole number from 1"),
        (
            "term_months",
            steps == "monthly" or term_months % 12 == 0,
            "whole years, in yearly steps",
        ),
        ("loan_rate", -0.1 < loan_rate < 1, "a yearly fraction, such as 0.015"),
        ("discount_rate", -0.5 < discount_rate < 0.5, "a yearly fraction, such as 0.02"),
        ("lapse", len(lapses) and np.all((lapses >= 0) & (lapses < 1)), "fractions under 1"),
    ):
        if not valid:
            raise LossbookError(f"{name} must be {expected}.")

    loan = {"entry_age": entry_age, "term_months": term_months, "loan_rate": loan_rate, "amount": 1}
    flows = yearly_flows(
        pd.DataFrame([loan]),
        _basis(_by_age(mortality, entry_age, term_months), lapses),
        premium=PremiumForm(basis=basis),
        discount_rate=discount_rate,
    )
    claims, premiums = flows.pv_claims[0], flows.pv_premiums[0]
    if steps == "yearly":
        claims, premiums = _in_yearly_steps(flows, loan_rate, basis, discount_rate)
    years = 1 if basis == "attained_age" else None
    return float(claims[:years].sum() / premiums[:years].sum())


def _in_yearly_steps(
    flows: YearlyFlows, loan_rate: float, premium_basis: RateBasis, discount_rate: float
) -> tuple[Floats, Floats]:
    """By policy year, the present values of claims and of premiums, in yearly steps."""
    year = np.arange(flows.claims.shape[1])
    owed = balance(1.0, loan_rate, len(year), year, False, 0)
    lives = np.append(1, flows.in_force[0, :-1])
    premiums = 12 * lives * (1 if premium_basis == "initial_amount" else owed)
    return (
        flows.claim_count[0] * owed * discount_factors(discount_rate, year + 0.5),
        premiums * discount_factors(discount_rate, year),
    )


def _by_age(mortality: Table, entry_age: float, term_months: int) -> Floats:
    table = pd.Series(mortality, dtype=float)
    if not table.index.is_unique:
        raise LossbookError("mortality gives an age twice.\nGive one yearly q for each age.")
    rates = table.reindex(range(AGES))
    needed = rates.iloc[int(entry_age) : int(np.ceil(min(entry_age + term_months / 12, 110)))]
    if len(wrong := needed[~needed.between(0, 1)]):
        raise LossbookError(
            f"mortality has no yearly q between 0 and 1 at age {wrong.index[0]}.\n"
            f"Give a series indexed by age, from {needed.index[0]} to {needed.index[-1]} at least."
        )
    return needed.reindex(range(AGES), fill_value=0).to_numpy()


def _basis(mortality: Floats, lapses: Floats) -> Basis:
    deaths = Decrement(mortality[None], np.ones((1, POLICY_YEARS)), np.zeros(1), np.ones(1))
    return Basis(
        year=2000,
        mortality=deaths,
        incidence=deaths,
        lapse=lapses[np.minimum(np.arange(POLICY_YEARS), len(lapses) - 1)][None],
        payments=np.ones((1, AGES, 1)),
        curve=np.zeros(1, dtype=np.int64),
        waived=np.zeros(1),
    )
