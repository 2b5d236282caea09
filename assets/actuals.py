"""The covers, and what they have earned so far."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.actuals.covers import build_covers
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.projection.flows import actual_premiums, write_flows


@stage("actuals", deps=["loan_types"])
def covers(close: Close) -> dg.MaterializeResult:
    """Every checked cover with its dates, premium and loan, grouped by the terms that it shares."""
    close.report("covers", build_covers(close))
    return materialised(close, "covers", "cells", "segments")


@stage("actuals", deps=["covers"])
def actuals(close: Close) -> dg.MaterializeResult:
    """Written, refunded, earned and unearned premium, and exposure, by month up to the close."""
    flows = actual_premiums(Portfolio.of(close))
    write_flows(close, "actual_flows", flows)
    return materialised(close, "actual_flows", earned_premium=float(flows["earned_premium"].sum()))
