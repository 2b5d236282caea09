"""Covers and their schemes' terms, as the arrays that the kernels (compiled loops) read.

A cover is one insured risk of one person on one policy. A segment is a scheme, cover type and loan
type. A cell is a segment split by sex and smoker status: its covers share their rates.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.contracts import endings
from lossbook.core.arrays import Bools, Floats, Ints
from lossbook.core.codes import AGES, DEATH_COVERS, MONTHLY_COVERS
from lossbook.core.timescale import NEVER, YEAR, days, position

#: What a kernel accumulates by segment and month: the rows of its output, in order.
MEASURES = [
    "covers_in_force",
    "exposure_years",
    "policy_years",
    "written_premium",
    "refunds",
    "earned_premium",
    "unearned_premium",
    "claim_count",
    "claims_incurred",
    "clawback_premium",  # kept on the month's lapses whose commission is returned
]
IN_FORCE, EXPOSURE, POLICY_YEARS, WRITTEN, REFUNDS, EARNED, UNEARNED, COUNT, CLAIMS, CLAWBACK = (
    range(10)
)
#: The reasons of the exits on which unearned premium is refunded.
REFUNDED_EXITS = ("lapse", "partner_ended")


class Covers(NamedTuple):
    """The covers' data: an element per cover, sorted by cell. Dates are days from 1970-01-01."""

    cell: Ints
    birth_date: Ints
    start_date: Ints
    last_day: Ints
    exit_date: Ints
    lapsed: Bools
    premium_months: Ints  # between instalments; 0 for a single premium
    premium: Floats
    benefit_amount: Floats  # NaN where the benefit follows the loan
    loan_amount: Floats
    loan_rate: Floats
    loan_term_months: Ints
    loan_age_months: Ints  # at the cover's start
    in_fine: Bools  # an interest-only loan, repaid at its term
    linear: Bools  # a loan that repays the same capital each month
    balloon_amount: Floats
    deferral_months: Ints
    insured_share: Floats
    policy_share: Floats  # one over the number of covers on the policy
    ended_by: Ints  # [cover, other cover, field]: see `endings`

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Covers":
        """From a frame shaped like the `covers` table.

        Only cell, birth_date, start_date, last_day, premium_months and premium are required.
        """

        def column(name: str, kind: type, default: float) -> np.ndarray:
            if name not in frame:
                return np.full(len(frame), default, dtype=kind)
            return np.require(frame[name].to_numpy(kind, na_value=default), requirements=["C", "W"])

        exited = "exit_date" in frame
        return cls(
            cell=np.array(frame["cell"], np.int32),
            birth_date=days(frame["birth_date"]),
            start_date=days(frame["start_date"]),
            last_day=days(frame["last_day"]),
            exit_date=days(frame["exit_date"]) if exited else column("", np.int32, NEVER),
            lapsed=np.array(frame["exit_reason"].isin(REFUNDED_EXITS))
            if exited
            else column("", bool, False),
            premium_months=np.array(frame["premium_months"], np.int32),
            premium=np.array(frame["premium"], np.float64),
            benefit_amount=column("benefit_amount", np.float64, np.nan),
            loan_amount=column("loan_amount", np.float64, 0),
            loan_rate=column("loan_rate", np.float64, 0),
            loan_term_months=column("loan_term_months", np.int32, 0),
            loan_age_months=column("loan_age_months", np.int32, 0),
            in_fine=column("in_fine", bool, False),
            linear=column("linear", bool, False),
            balloon_amount=column("balloon_amount", np.float64, 0),
            deferral_months=column("deferral_months", np.int32, 0),
            insured_share=column("insured_share", np.float64, 1),
            policy_share=column("policy_share", np.float64, 1),
            ended_by=endings.as_array(frame["ended_by"])
            if "ended_by" in frame
            else endings.no_endings(len(frame)),
        ).checked()

    def take(self, rows: np.ndarray | slice) -> "Covers":
        return Covers._make(column[rows] for column in self)

    def checked(self) -> "Covers":
        """Validated and sorted by cell. The kernels do no bounds checks, so bad data is refused."""
        ordered = (self.birth_date <= self.start_date) & (self.start_date <= self.last_day)
        if not np.all(ordered & (self.last_day < NEVER)):
            raise ValueError("every cover needs birth_date <= start_date <= last_day")
        if np.any((self.premium_months < 0) | (self.premium_months > 12) | (self.cell < 0)):
            raise ValueError("premium_months runs from 0 to 12, and cell from 0")
        if np.any(self.cell[1:] < self.cell[:-1]):
            return self.take(np.argsort(self.cell, kind="stable"))
        return self


class Terms(NamedTuple):
    """The scheme terms that the kernels need: an element per cell."""

    segment: Ints
    is_death: Bools
    paid_on_death: Bools  # of any cause, or by accident
    is_monthly: Bools  # pays a monthly benefit, not a lump sum
    on_balance: Bools  # periodic premiums follow the loan's outstanding balance
    on_age: Bools  # and the rate of `tariff` at the age attained
    tariff: Floats  # [cell, age]
    earning_rule: Ints  # of a single premium: 12, 45 or 78
    refund_rate: Floats
    exclusion_days: Ints
    cooling_off_days: Ints
    clawback_months: Ints
    ends_itself: Bools  # a claim ends the cover
    #: The 30E/360 position from which new covers are sold on the terms of the cell `successor`.
    sold_until: Ints
    successor: Ints

    @classmethod
    def from_frame(cls, cells: pd.DataFrame) -> "Terms":
        """From a frame shaped like the `cells` table, with cell `c` on row `c`."""
        if "cell" in cells and not np.array_equal(cells["cell"], np.arange(len(cells))):
            raise ValueError("cells must be in order, numbered from 0")
        if not cells["earning_rule"].isin([12, 45, 78]).all():
            raise ValueError("earning_rule is 12, 45 or 78")
        sold_until, successor = _successors(cells)
        optional = cells.reindex(
            columns=["premium_rates", "cooling_off_days", "clawback_months", "claim_ends"]
        )
        on_age, tariff = (
            np.array(cells["premium_basis"] == "attained_age"),
            np.ones((len(cells), AGES)),
        )
        if on_age.any():
            if optional["premium_rates"][on_age].isna().any():
                raise ValueError("an attained_age cell needs premium_rates, for ages 0 to 120")
            tariff[on_age] = np.stack(list(optional["premium_rates"][on_age]))
        return cls(
            segment=np.array(cells["segment"], np.int32),
            is_death=np.array(cells["cover"] == "death"),
            paid_on_death=np.array(cells["cover"].isin(DEATH_COVERS)),
            is_monthly=np.array(cells["cover"].isin(MONTHLY_COVERS)),
            on_balance=on_age | np.array(cells["premium_basis"] == "outstanding_balance"),
            on_age=on_age,
            tariff=tariff,
            earning_rule=np.array(cells["earning_rule"], np.int32),
            refund_rate=np.array(cells["refund_rate"], np.float64),
            exclusion_days=np.array(cells["exclusion_days"], np.int32),
            cooling_off_days=np.array(optional["cooling_off_days"].fillna(0), np.int32),
            clawback_months=np.array(optional["clawback_months"].fillna(0), np.int32),
            ends_itself=np.array(optional["claim_ends"].isin(["cover", "insured", "policy"])),
            sold_until=sold_until,
            successor=successor,
        )

    def cell_when_sold_again(self, cell: Ints, start_date: Ints, years_later: int) -> Ints:
        """The cell of each cover, had it started so many years later, on the terms of that day."""
        start, cell = position(start_date) + years_later * YEAR, np.array(cell, np.int32)
        while (moves := start >= self.sold_until[cell]).any():
            cell[moves] = self.successor[cell[moves]]
        return cell


def _successors(cells: pd.DataFrame) -> tuple[Ints, Ints]:
    """By cell, when the next generation of terms opens, and the matching cell in that one."""
    sold_until, successor = np.full(len(cells), NEVER), np.arange(len(cells), dtype=np.int32)
    if "terms_from" in cells and cells["terms_from"].nunique() > 1:
        alike = [
            cells[key].to_numpy() for key in ("scheme_id", "cover", "loan_type", "sex", "smoker")
        ]
        following = pd.Series(successor).groupby(alike).shift(-1).dropna().astype(int)
        successor[following.index] = following
        sold_until[following.index] = position(days(cells["terms_from"]))[following]
    return sold_until, successor
