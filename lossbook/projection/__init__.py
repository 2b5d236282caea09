"""Premiums, exposure and expected claims, cover by cover and month by month.

`covers` and `cells` are frames shaped like the tables of those names in a close. Results have a
row per segment and month in which something happens.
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
    """Premiums, exposure and covers in force up to `valuation_date`, a month's last day."""
    return dated(past_flows(Covers.from_frame(covers), Terms.from_frame(cells), valuation_date))


def project(
    covers: pd.DataFrame, cells: pd.DataFrame, basis: Basis, valuation_date: date
) -> pd.DataFrame:
    """The run-off of the covers in force at `valuation_date`, or starting after it."""
    rates, levers = Rates.from_basis(basis, len(cells)), Levers.neutral(len(cells))
    terms = Terms.from_frame(cells)
    return dated(future_flows(Covers.from_frame(covers), terms, rates, levers, valuation_date))


def dated(flows: pd.DataFrame) -> pd.DataFrame:
    """Flows with each month's first day in place of its number."""
    return flows.assign(month=first_days(flows["month"]))
