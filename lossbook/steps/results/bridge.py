"""The bridge (analysis of change) from the previous close, and past months as first reported."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from lossbook.accounts.charges import with_charges
from lossbook.accounts.ratios import FLOWS, with_ratios
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.close.stored_settings import stored_settings
from lossbook.steps.results.bridge_states import Bridge, BridgeState

TABLES = ("bridge", "bridge_by_scheme", "restatements")
#: How many past months `restatements` compares with their first report.
RESTATED_MONTHS = 24


def write_bridge(close: Close) -> None:
    """Write `bridge`, `bridge_by_scheme` and `restatements`.

    At a first close the bridge has no rows, and every month is reported for the first time.
    """
    with _previous_close(close) as previous:
        _write_restatements(close, previous)
        steps = _steps(Bridge(close, previous)) if previous else _no_steps(close)
    with close.viewing("bridge_steps", with_ratios(steps)):
        close.build("bridge_by_scheme", previous_month=previous and previous.month, flows=FLOWS)
        totals = close.query("bridge_totals", flows=FLOWS)
    with close.viewing("bridge_ratios", _with_running_ratios(totals)):
        close.build("bridge", previous_month=previous and previous.month)


def _write_restatements(close: Close, previous: Close | None) -> None:
    recent = with_ratios(close.query("recent_performance", months=RESTATED_MONTHS))
    with close.viewing("recent_results", recent):
        close.build("restatements")
    if previous and previous.has("restatements"):
        close.execute(statement("first_reports"), months=RESTATED_MONTHS)


def _with_running_ratios(steps: pd.DataFrame) -> pd.DataFrame:
    """Each step's own result, then the year's result and ratios once that step is taken."""
    is_closing = steps["step"] == "closing"  # it stands alone, as a check on the others' sum
    after = with_ratios(steps.groupby(is_closing)[FLOWS].cumsum())
    ratios = after[["combined_ratio", "net_combined_ratio"]]
    changes = ratios.groupby(is_closing).diff().add_suffix("_change")
    return with_ratios(steps).assign(result_after=after["result"], **ratios, **changes)


@contextmanager
def _previous_close(close: Close) -> Iterator[Close | None]:
    """The previous close, with the settings that it used."""
    with close.previous() as month:
        if month is None:
            yield None
            return
        with close.db.cursor() as db:
            db.execute("USE previous")
            yield Close(close.book, month, stored_settings(db), db)


def _steps(bridge: Bridge) -> pd.DataFrame:
    """The change in the year's flows, by step and segment. Opening and closing are as published."""
    year = bridge.close.valuation_date.year

    def by_segment(flows: pd.DataFrame) -> pd.DataFrame:
        totals = flows.groupby("segment")[FLOWS].sum()
        return totals.reindex(bridge.segments.index, fill_value=0.0)

    def published(close: Close) -> pd.DataFrame:
        return close.execute("FROM performance WHERE year(month) = $year", year=year).df()

    before = by_segment(bridge.renumbered(published(bridge.previous)))
    steps = {"opening": before}
    for step, state in bridge.states():
        after = by_segment(_charged(state, year))
        steps[step], before = after - before, after
    steps["closing"] = by_segment(published(bridge.close))
    return pd.concat(
        bridge.segments.join(amounts).assign(step=step, step_order=order)
        for order, (step, amounts) in enumerate(steps.items())
    )


def _charged(state: BridgeState, year: int) -> pd.DataFrame:
    """The flows of `year`, with their charges.

    Earlier years are charged too only if their losses are carried into this year's profit share.
    """
    first = 0 if state.accounts.carry_losses_forward else 12 * year
    flows = {
        block: rows[rows["month"].between(first, 12 * year + 11)]
        for block, rows in state.flows.items()
    }
    charged = with_charges(flows, state.segments, state.accounts)
    return charged[charged["month"] >= 12 * year]


def _no_steps(close: Close) -> pd.DataFrame:
    return close.execute("SELECT *, '' AS step, 0 AS step_order FROM performance LIMIT 0").df()
