"""A close's flows in each block of business: actual, run-off and new business, central or stressed.

Flows are frames by segment and month number. Their tables hold the month's first day.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Basis
from lossbook.close import Close
from lossbook.core.arrays import Bools, Floats
from lossbook.core.timescale import month_of, months_of
from lossbook.projection.actuals import premiums_only
from lossbook.projection.cluster import ProjectionJob
from lossbook.projection.levers import Levers
from lossbook.projection.rates import Rates
from lossbook.projection.threads import add_flows
from lossbook.projection.together import project_together
from lossbook.steps.actuals.portfolio import Portfolio

#: By block of business: actual, run_off or new_business.
Flows = dict[str, pd.DataFrame]
#: What `central_flows` reads.
CENTRAL_FLOW_TABLES = [
    *("actual_flows", "run_off_flows", "new_business_flows", "totals_flows"),
    *("claims", "claim_reserves", "ibnr", "ibnr_adjustments", "covers", "cells"),
]


def run_off_flows(
    portfolio: Portfolio, basis: Basis, levers: Levers | None = None, cells: Bools | None = None
) -> pd.DataFrame:
    """The projection of the covers already sold. `cells`, a mask, limits it to some cells."""
    return run_offs(portfolio, [projection_job(portfolio, basis, levers)], cells)[0]


def run_offs(
    portfolio: Portfolio, jobs: Sequence[ProjectionJob], cells: Bools | None = None
) -> list[pd.DataFrame]:
    """`run_off_flows` for each of several jobs."""
    flows = project_together(jobs, portfolio.in_force(cells), _scheduler(portfolio))
    if changes := portfolio.premium_changes():
        pairs = zip(flows, run_offs(changes, jobs, cells), strict=True)
        return [add_flows([own, premiums_only(of_changes)]) for own, of_changes in pairs]
    return flows


def new_business_flows(
    portfolio: Portfolio,
    basis: Basis,
    volumes: Sequence[Floats],
    levers: Levers | None = None,
    cells: Bools | None = None,
) -> pd.DataFrame:
    """The projection of future sales, modelled on the last year's. See `sales_volumes`."""
    job = selling(projection_job(portfolio, basis, levers), volumes)
    return future_sales(portfolio, [job], cells)[0]


def future_sales(
    portfolio: Portfolio, jobs: Sequence[ProjectionJob], cells: Bools | None = None
) -> list[pd.DataFrame]:
    """`new_business_flows` for each of several jobs."""
    return project_together(jobs, portfolio.sold_last_year(cells), _scheduler(portfolio))


def selling(job: ProjectionJob, volumes: Sequence[Floats]) -> ProjectionJob:
    """The job of the new business, from that of the run-off."""
    # With no year of sales planned, a year of zero volume still gives the frame its columns.
    return replace(job, volumes=volumes or [np.zeros_like(job.levers.volume)])


def sales_volumes(plan: pd.DataFrame, cells: pd.DataFrame) -> list[Floats]:
    """For each year ahead in a `new_business_plan`, by cell, its sales over the last year's."""
    return [
        np.array(cells["partner"].map(year.set_index("partner")["volume"]).fillna(1), float)
        for _, year in plan.groupby("years_ahead")
    ]


def central_flows(close: Close) -> Flows:
    """The close's stored flows under no scenario, by block, with claims and IBNR in the actuals."""
    flows = with_totals(policy_flows(close), totals_flows(close), month_of(close.valuation_date))
    return with_adjustments(flows, adjustment_flows(close))


def adjustment_flows(close: Close) -> pd.DataFrame:
    """What the actuary's adjustments add to the actuals."""
    rows = numbered(close.read("ibnr_adjustments"))
    return rows.assign(claims_incurred=rows["ibnr"])


def with_adjustments(flows: Flows, adjustments: pd.DataFrame) -> Flows:
    if adjustments.empty:
        return flows
    return flows | {"actual": add_flows([flows["actual"], adjustments])}


def totals_flows(close: Close) -> pd.DataFrame:
    """The past and projected flows of the schemes that are known only by their totals."""
    return numbered(close.read("totals_flows"))


def with_totals(flows: Flows, totals: pd.DataFrame, last_actual_month: int) -> Flows:
    """`flows`, with those of `totals` in the actuals and the run-off."""
    if totals.empty:
        return flows
    is_past = totals["month"] <= last_actual_month
    return flows | {
        "actual": add_flows([flows["actual"], totals[is_past]]),
        "run_off": add_flows([flows["run_off"], totals[~is_past].drop(columns="ibnr")]),
    }


def policy_flows(close: Close) -> Flows:
    """`central_flows`, of the schemes that have policies, before any adjustment."""
    actual = [numbered(close.read("actual_flows")), numbered(close.query("actual_claims"))]
    return {
        "actual": add_flows(actual),
        "run_off": numbered(close.read("run_off_flows")),
        "new_business": numbered(close.read("new_business_flows")),
    }


def projection_job(
    portfolio: Portfolio, basis: Basis, levers: Levers | None = None
) -> ProjectionJob:
    cells = len(portfolio.cells)
    rates = Rates.from_basis(basis, cells)
    return ProjectionJob(
        portfolio.terms, rates, levers or Levers.neutral(cells), portfolio.valuation_date
    )


def _scheduler(portfolio: Portfolio) -> str | None:
    return portfolio.close.settings.compute.dask_scheduler


def numbered(flows: pd.DataFrame) -> pd.DataFrame:
    return flows.assign(month=months_of(flows["month"]))
