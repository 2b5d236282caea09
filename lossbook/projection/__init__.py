"""Premiums, exposure and expected claims, cover by cover and month by month.

`covers` and `cells` are frames shaped like the tables of those names in a close:

- `covers` has a row per cover: cell, birth_date, start_date, last_day, premium (one instalment) and
  premium_months (between instalments; 0 for a single premium). It may also have exit_date with
  exit_reason, benefit_amount, and the loan's columns: see `lossbook.contracts.arrays.Covers`.
- `cells` has the terms of cell `c` on row `c`: segment, cover, premium_basis, earning_rule,
  refund_rate and exclusion_days. It may also have cooling_off_days, clawback_months, claim_ends
  and, for attained_age, premium_rates at ages 0 to 120. A claim ends other covers than its own only
  if `covers` has the column that `lossbook.contracts.endings.ended_by` gives.

Results are totals by segment, with a row for each month in which something happens.
"""

from datetime import date

import pandas as pd

from lossbook.assumptions.basis import Basis
from lossbook.contracts.arrays import Covers, Terms
from lossbook.core.timescale import first_days
from lossbook.projection.actuals import past_flows
from lossbook.projection.levers import Levers
from lossbook.projection.rates import Rates
from lossbook.projection.run_off import future_flows

__all__ = ["actual_flows", "project"]


def actual_flows(covers: pd.DataFrame, cells: pd.DataFrame, valuation_date: date) -> pd.DataFrame:
    """Actual premiums and exposure up to `valuation_date`, which is a month's last day.

    The result has a row per segment and month: covers_in_force, exposure_years, policy_years,
    written_premium, refunds, earned_premium, unearned_premium (at the month's end) and
    clawback_premium (kept on lapses whose commission is returned). A single premium of 1,200
    for a year, earned pro rata:

    >>> cover = dict(cell=0, birth_date="1985-01-01", start_date="2025-01-01")
    >>> cover |= dict(last_day="2025-12-31", premium=1200, premium_months=0)
    >>> cell = dict(segment=0, cover="death", premium_basis="level", earning_rule=12)
    >>> cell |= dict(refund_rate=1, exclusion_days=0)
    >>> flows = actual_flows(pd.DataFrame([cover]), pd.DataFrame([cell]), date(2025, 3, 31))
    >>> flows["unearned_premium"].round(2).tolist()
    [1100.0, 1000.0, 900.0]
    """
    return dated(past_flows(Covers.from_frame(covers), Terms.from_frame(cells), valuation_date))


def project(
    covers: pd.DataFrame, cells: pd.DataFrame, basis: Basis, valuation_date: date
) -> pd.DataFrame:
    """Project to their end (run off) the covers in force at `valuation_date`, or starting after it.

    `basis` holds the assumptions for these `cells`: see `lossbook.assumptions.standard_basis`. The
    result has the columns of `actual_flows`, with claim_count and claims_incurred, as undiscounted
    expected values. A year's death cover of 100,000 at q = 1%, with no lapses, costs 1,000:

    >>> from lossbook.assumptions import standard_basis
    >>> from lossbook.settings.assumptions import AssumptionSettings
    >>> cover = dict(cell=0, birth_date="1985-01-01", start_date="2025-01-01")
    >>> cover |= dict(last_day="2025-12-31", premium=1200, premium_months=0, benefit_amount=1e5)
    >>> cell = dict(segment=0, cover="death", premium_basis="level", earning_rule=12)
    >>> cells = pd.DataFrame([cell | dict(refund_rate=1, exclusion_days=0)])
    >>> settings = AssumptionSettings(mortality={"frequency": 0.01}, lapse=[0])
    >>> basis = standard_basis(cells, settings, None, 2025)
    >>> flows = project(pd.DataFrame([cover]), cells, basis, date(2024, 12, 31))
    >>> float(flows["claims_incurred"].sum().round(2))
    1000.0
    """
    rates, levers = Rates.from_basis(basis, len(cells)), Levers.neutral(len(cells))
    terms = Terms.from_frame(cells)
    return dated(future_flows(Covers.from_frame(covers), terms, rates, levers, valuation_date))


def dated(flows: pd.DataFrame) -> pd.DataFrame:
    """Flows with each month's first day in place of its number."""
    return flows.assign(month=first_days(flows["month"]))
