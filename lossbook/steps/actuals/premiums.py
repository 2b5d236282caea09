"""Actual premiums and exposure, by segment and month, from each cover's start to the close."""

import pandas as pd

from lossbook.close import Close
from lossbook.projection import dated
from lossbook.projection.actuals import past_flows, premiums_only
from lossbook.projection.threads import add_flows
from lossbook.steps.actuals.portfolio import Portfolio


def actual_premiums(portfolio: Portfolio, *, are_changes: bool = False) -> pd.DataFrame:
    terms, as_of = portfolio.terms, portfolio.valuation_date
    parts = [
        past_flows(covers, terms, as_of, are_changes=are_changes)
        for covers in portfolio.all_covers()
    ]
    if changes := portfolio.premium_changes():
        parts.append(premiums_only(actual_premiums(changes, are_changes=True)))
    return add_flows(parts)


def write_flows(close: Close, table: str, flows: pd.DataFrame) -> None:
    """Write flows to `table`, with each month number as its first day."""
    close.write(table, dated(flows))
