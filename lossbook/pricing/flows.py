"""The projected flows of new loans at a premium rate of 1, by model point and policy year.

Premiums are proportional to their rate, and a rate holds for a whole policy year. So these flows
give pure rates, and any tariff's accounts, without projecting again.
"""

from dataclasses import dataclass, fields, replace
from datetime import date

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Basis
from lossbook.core.arrays import Floats, Ints, quotient
from lossbook.core.codes import PREMIUM_MONTHS
from lossbook.core.discounting import discount_factors
from lossbook.core.timescale import first_days, months_of
from lossbook.projection import project
from lossbook.settings.tender import CoverTerms, PremiumForm

#: Model points projected at a time, since the projection returns a row per point and month.
_POINTS_AT_A_TIME = 2_000
_OPTIONAL = {
    "cell": 0,
    "loan_rate": 0.0,
    "insured_share": 1.0,
    "in_fine": False,
    "deferral_months": 0,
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
) -> YearlyFlows:
    """Project one cover on new `loans`, at a premium rate of 1 per unit insured.

    `basis` is the `Basis` of assumptions. All loans start on 1 January of `year`, by default the
    basis' own. `terms` defaults to `CoverTerms()`, and `premium` to a monthly premium on the
    initial amount. `discount_rate` is yearly.

    `loans` has `entry_age` (exact, in years), `term_months` and `amount`, and may have `loan_rate`,
    `insured_share`, `in_fine`, `deferral_months`, and `level` for a benefit that is the amount
    itself. `cell` is the loan's row of `basis`, by default the first. Loans with the same `point`
    (model point), numbered from 0, share a cell and are added up; by default each is its own point.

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
    defaults = _OPTIONAL | {"point": np.arange(len(loans)), "level": False}
    loans = loans.assign(**{name: value for name, value in defaults.items() if name not in loans})
    points, years = int(loans["point"].max()) + 1, -(-int(loans["term_months"].max()) // 12)
    cell = np.zeros(points, dtype=np.int64)
    cell[loans["point"]] = loans["cell"]
    covers = _covers(loans, terms, premium, 12 * year)

    result = YearlyFlows(*np.zeros((len(fields(YearlyFlows)), points, years)))
    for batch, part in covers.groupby(covers["cell"] // _POINTS_AT_A_TIME):
        first = batch * _POINTS_AT_A_TIME
        rows = cell[first : first + _POINTS_AT_A_TIME]
        cells = pd.DataFrame({"segment": np.arange(len(rows))}).assign(
            cover=cover,
            premium_basis="level" if premium.basis == "initial_amount" else "outstanding_balance",
            earning_rule=premium.earning_rule,
            refund_rate=premium.refund_rate,
            exclusion_days=terms.exclusion_days,
        )
        monthly = project(
            part.assign(cell=part["cell"] - first),
            cells,
            take_cells(basis, rows),
            date(year - 1, 12, 31),
        )
        month = months_of(monthly["month"]) - 12 * year
        slot = monthly["segment"].to_numpy(np.int64) * years + month // 12
        for name, values in _measures(monthly, month, terms, discount_rate).items():
            totals = np.bincount(slot, values, len(rows) * years).reshape(-1, years)
            getattr(result, name)[first : first + len(rows)] = totals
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


def _covers(
    loans: pd.DataFrame, terms: CoverTerms, premium: PremiumForm, start: int
) -> pd.DataFrame:
    """The loans as covers to project, with a cell per point. Lives past the age limit get none."""
    birth = start - np.rint(12 * loans["entry_age"].to_numpy()).astype(np.int64)
    end = np.minimum(start + loans["term_months"].to_numpy(np.int64), birth + 12 * terms.max_age)
    insured = loans["amount"] * loans["insured_share"]
    covers = loans[["loan_rate", "insured_share", "in_fine", "deferral_months"]].assign(
        cell=loans["point"],
        birth_date=first_days(birth),
        start_date=first_days(np.full(len(loans), start)),
        last_day=first_days(end) - np.timedelta64(1, "D"),
        premium_months=PREMIUM_MONTHS[premium.type],
        premium=insured,
        benefit_amount=insured.where(loans["level"]),
        loan_amount=loans["amount"].where(~loans["level"], 0),
        loan_term_months=loans["term_months"],
    )
    return covers[end > start]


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
    }
