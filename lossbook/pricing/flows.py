"""The projected flows of new loans at a premium rate of 1, by model point and policy year.

Premiums are proportional to their rate, and a rate holds for a whole policy year. So these flows
give pure rates, and any tariff's accounts, without projecting again.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Basis
from lossbook.core.arrays import Floats, Ints, quotient
from lossbook.core.discounting import discount_factors
from lossbook.core.timescale import months_of
from lossbook.pricing.covers import ALONE, by_attained_age, cells_of, covers_of, endings_of
from lossbook.projection import project
from lossbook.settings.tender import CoverTerms, PremiumForm

#: Model points projected at a time, since the projection returns a row per point and month.
_POINTS_AT_A_TIME = 2_000
_OPTIONAL = {
    "cell": 0,
    "loan_rate": 0.0,
    "insured_share": 1.0,
    "in_fine": False,
    "linear": False,
    "balloon_share": 0.0,
    "deferral_months": 0,
    "level": False,
    "co_borrower_cell": ALONE,
}


@dataclass(frozen=True)
class YearlyFlows:
    """The expected flows of one cover at a premium rate of 1, as `yearly_flows` returns them.

    Each array is [model point, policy year]. `written`, `refunds` and `earned` are premium, and
    `claims` is the cost of claims incurred. Present values are at the start of the cover.
    """

    written: Floats
    refunds: Floats
    earned: Floats
    claim_count: Floats
    claims: Floats
    #: Written premium less refunds. Premiums come as a month opens; refunds and claims mid-month.
    pv_premiums: Floats
    pv_claims: Floats
    #: The unearned premium reserve and the covers in force, at the end of the policy year.
    unearned: Floats
    in_force: Floats
    #: The premium kept on the year's early lapses, whose commission is returned.
    clawback: Floats = field(default_factory=lambda: np.zeros((1, 1)))

    @property
    def pure_rates(self) -> Floats:
        """By point, the level pure premium rate: PV claims / PV premiums. NaN without cover."""
        return ratio(self.pv_claims.sum(axis=1), self.pv_premiums.sum(axis=1))

    @property
    def pure_rates_by_year(self) -> Floats:
        """By point and policy year, PV claims / PV premiums: the pure rates by attained age."""
        return ratio(self.pv_claims, self.pv_premiums)


def ratio(top: Floats, bottom: Floats) -> Floats:
    """`top / bottom`, and NaN where that is not defined."""
    return quotient(top, bottom, np.nan)


def yearly_flows(
    loans: pd.DataFrame,
    basis: Basis,
    cover: str = "death",
    terms: CoverTerms | None = None,
    premium: PremiumForm | None = None,
    *,
    discount_rate: float = 0.0,
    year: int | None = None,
    ending_covers: Mapping[str, CoverTerms] | None = None,
    rates_by_year: Floats | None = None,
) -> YearlyFlows:
    """Project one cover on new `loans`, at a premium rate of 1 per unit insured.

    `basis` is the `Basis` of assumptions. All loans start on 1 January of `year`, by default the
    basis' own. `terms` defaults to `CoverTerms()`, and `premium` to a monthly premium on the
    initial amount. `discount_rate` is yearly.

    `loans` has `entry_age` (exact, in years), `term_months` and `amount`, and may have `loan_rate`,
    `insured_share`, `in_fine`, `linear`, `balloon_share`, `deferral_months`, and `level` for a
    benefit that is the amount itself. `cell` is the loan's row of `basis`, by default the first.
    Loans with the same `point` (model point), numbered from 0, share a cell and are added up; by
    default each is its own point.

    `ending_covers` are the policy's other covers whose claims may end this one. The rows of `basis`
    then come in equal blocks: this cover's, then each of theirs. A loan's `co_borrower_cell` is the
    cell of a second borrower of the same age, or -1. With `rates_by_year`, as [point, policy year],
    the premium rate starts at 1 and then moves in proportion to them.

    A level benefit of 1,000 for two years, with q = 1% and no lapses, costs 10, then 0.99 * 10:

    >>> from lossbook.assumptions import standard_basis
    >>> from lossbook.settings.assumptions import AssumptionSettings
    >>> life = {"cover": "death", "sex": "M", "smoker": "no", "loan_type": "none"}
    >>> cells = pd.DataFrame([life | CoverTerms().model_dump()])
    >>> flat = AssumptionSettings(mortality={"frequency": 0.01}, lapse=[0])
    >>> loans = pd.DataFrame([{"entry_age": 40, "term_months": 24, "amount": 1000, "level": True}])
    >>> yearly_flows(loans, standard_basis(cells, flat, None, 2025)).claims.round(6).tolist()
    [[10.0, 9.9]]
    """
    terms, premium = terms or CoverTerms(), premium or PremiumForm()
    year = basis.year if year is None else year
    defaults = _OPTIONAL | {"point": np.arange(len(loans))}
    loans = loans.assign(**{name: value for name, value in defaults.items() if name not in loans})
    loans = loans.reset_index(drop=True)
    points, years = int(loans["point"].max()) + 1, -(-int(loans["term_months"].max()) // 12)
    cell, entry_age = np.zeros((2, points), dtype=np.int64)
    cell[loans["point"]], entry_age[loans["point"]] = loans["cell"], loans["entry_age"]

    # The basis' own cells come first, for the claims that end cover. Then each point has a cell.
    sold = {cover: terms, **(ending_covers or {})}
    shared = cells_of(sold, premium, len(basis.lapse) // len(sold))
    covers = covers_of(loans, terms, premium, 12 * year)
    if ending_covers or terms.claim_ends == "policy":
        covers["ended_by"] = endings_of(loans, sold, shared, 12 * year)
    else:
        shared = shared.iloc[:0]

    result = YearlyFlows(*np.zeros((len(fields(YearlyFlows)), points, years)))
    for batch, part in covers.groupby(covers["point"] // _POINTS_AT_A_TIME):
        first = batch * _POINTS_AT_A_TIME
        here = slice(first, first + _POINTS_AT_A_TIME)
        rows = cell[here]
        own = cells_of({cover: terms}, premium, len(rows)).assign(segment=np.arange(len(rows)))
        if rates_by_year is not None:
            own["premium_basis"] = "attained_age"
            own["premium_rates"] = by_attained_age(rates_by_year[here], entry_age[here])
        monthly = project(
            part.assign(cell=part["point"] - first + len(shared)),
            pd.concat([shared.assign(segment=0), own], ignore_index=True),
            take_cells(basis, np.append(np.arange(len(shared)), rows)),
            date(year - 1, 12, 31),
        )
        month = months_of(monthly["month"]) - 12 * year
        slot = monthly["segment"].to_numpy(np.int64) * years + month // 12
        for name, values in _measures(monthly, month, terms, discount_rate).items():
            totals = np.bincount(slot, values, len(rows) * years).reshape(-1, years)
            getattr(result, name)[here] = totals
    return result


def take_cells(basis: Basis, rows: Ints) -> Basis:
    """A basis whose cell `c` is cell `rows[c]` of this one."""
    return replace(
        basis,
        mortality=basis.mortality.take(rows),
        incidence=basis.incidence.take(rows),
        lapse=basis.lapse[rows],
        curve=basis.curve[rows],
        waived=basis.waived[rows],
    )


def _measures(
    monthly: pd.DataFrame, month: Ints, terms: CoverTerms, discount_rate: float
) -> dict[str, Floats]:
    flow = {name: monthly[name].to_numpy() for name in monthly}
    months = np.arange(month.max(initial=0) + 1)
    opening, middle = (
        discount_factors(discount_rate, (months + at) / 12)[month] for at in (0, 0.5)
    )
    claims, year_end = flow["claims_incurred"] * terms.benefit_share, month % 12 == 11
    return {
        "written": flow["written_premium"],
        "refunds": flow["refunds"],
        "earned": flow["earned_premium"],
        "claim_count": flow["claim_count"],
        "claims": claims,
        "pv_premiums": flow["written_premium"] * opening - flow["refunds"] * middle,
        "pv_claims": claims * middle,
        "unearned": flow["unearned_premium"] * year_end,
        "in_force": flow["covers_in_force"] * year_end,
        "clawback": flow["clawback_premium"],
    }
