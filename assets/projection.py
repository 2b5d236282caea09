"""The future of the book: run-off, new business, and both under each scenario."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.actuals.premiums import write_flows
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.projection.flows import (
    new_business_flows,
    run_off_flows,
    sales_volumes,
)
from lossbook.steps.projection.sales import sales_findings, write_sales_plan
from lossbook.steps.projection.scenarios import SCENARIO_TABLES, write_scenarios
from lossbook.steps.projection.totals import write_totals_flows


@close_asset(reads=["covers", "cells", "premium_changes", "chosen_basis"], writes=["run_off_flows"])
def run_off(close: Close) -> dg.MaterializeResult:
    """Every cover already sold, projected month by month to its end."""
    flows = run_off_flows(Portfolio.of(close), load_basis(close))
    write_flows(close, "run_off_flows", flows)
    return materialised(close, "run_off_flows", earned_premium=float(flows["earned_premium"].sum()))


@close_asset(
    reads=["schemes", "deliveries", "covers", "cells", "chosen_basis"],
    writes=["new_business_plan", "new_business_flows"],
)
def new_business(close: Close) -> dg.MaterializeResult:
    """The last twelve months' sales, repeated and projected for each year of the plan."""
    portfolio, plan = Portfolio.of(close), write_sales_plan(close)
    flows = new_business_flows(portfolio, load_basis(close), sales_volumes(plan, portfolio.cells))
    write_flows(close, "new_business_flows", flows)
    close.report("new_business", sales_findings(close, plan))
    return materialised(close, "new_business_flows", "new_business_plan")


@close_asset(
    reads=[
        *("totals_by_month", "deliveries", "observed_periods", "covers", "cells", "segments"),
        *("actual_flows", "claims", "claim_reserves", "ibnr"),
    ],
    writes=["totals_flows"],
)
def totals_projection(close: Close) -> dg.MaterializeResult:
    """The schemes known only by their monthly totals: as reported, and projected from those."""
    close.report("totals_projection", write_totals_flows(close))
    return materialised(close, "totals_flows")


@close_asset(
    reads=["schemes", *SCENARIO_TABLES],
    writes=["scenario_results", "scenarios"],
)
def scenarios(close: Close) -> dg.MaterializeResult:
    """The projection again under each stress and management action, by year."""
    write_scenarios(close)
    return materialised(close, "scenario_results", "scenarios")
