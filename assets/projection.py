"""The future of the book: run-off, new business, and both under each scenario."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.chosen_basis import chosen_basis
from lossbook.steps.projection.flows import (
    new_business_flows,
    run_off_flows,
    sales_volumes,
    write_flows,
)
from lossbook.steps.projection.sales import sales_findings, write_sales_plan
from lossbook.steps.projection.scenarios import write_scenarios


@stage("projection", deps=["assumptions"])
def run_off(close: Close) -> dg.MaterializeResult:
    """Every cover already sold, projected month by month to its end."""
    flows = run_off_flows(Portfolio.of(close), chosen_basis(close))
    write_flows(close, "run_off_flows", flows)
    return materialised(close, "run_off_flows", earned_premium=float(flows["earned_premium"].sum()))


@stage("projection", deps=["assumptions"])
def new_business(close: Close) -> dg.MaterializeResult:
    """The last twelve months' sales, repeated and projected for each year of the plan."""
    portfolio, plan = Portfolio.of(close), write_sales_plan(close)
    flows = new_business_flows(portfolio, chosen_basis(close), sales_volumes(plan, portfolio.cells))
    write_flows(close, "new_business_flows", flows)
    close.report("new_business", sales_findings(close, plan))
    return materialised(close, "new_business_flows", "new_business_plan")


@stage("projection", deps=["actuals", "reserves", "run_off", "new_business"])
def scenarios(close: Close) -> dg.MaterializeResult:
    """The projection again under each stress and management action, by year."""
    write_scenarios(close)
    return materialised(close, "scenario_results", "scenarios")
