"""The bridge (analysis of change) from the previous close, and past months as first reported."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from lossbook.accounts.charges import with_charges
from lossbook.accounts.ratios import FLOWS, with_ratios
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.close.stored_settings import stored_settings
from lossbook.core.findings import Finding
from lossbook.core.timescale import months_of
from lossbook.steps.results.bridge_states import Bridge
from lossbook.steps.results.restated import restatement_findings

TABLES = ("bridge", "bridge_by_scheme", "prior_years", "restatements")
#: How many past months `restatements` compares with their first report.
RESTATED_MONTHS = 24
_GRAIN = ["scheme_id", "cover", "loan_type"]
_LABELS = [*_GRAIN, "partner", "country", "product"]


def write_bridge(close: Close) -> list[Finding]:
    """Write TABLES, and report the changes of terms or exchange rates that restate the past.

    At a first close the bridge has no rows, and every month is reported for the first time.
    """
    with _previous_close(close) as previous:
        _write_restatements(close, previous)
        if previous:
            steps, past = _steps(Bridge(close, previous))
        else:
            steps = past = _no_steps(close)
    values: dict[str, Any] = {"previous_month": previous and previous.month, "flows": FLOWS}
    values |= {"year": close.fiscal_year[-1] // 12, "year_opens": close.fiscal_year[0]}
    with close.viewing("past_steps", with_ratios(past)):
        close.build("prior_years", **values)
        restated = close.query("restated_by_step", currency=close.settings.currency, **values)
    with close.viewing("bridge_steps", with_ratios(steps)):
        close.build("bridge_by_scheme", **values)
        totals = close.query("bridge_totals", flows=FLOWS)
    with close.viewing("bridge_ratios", _with_running_ratios(totals)):
        close.build("bridge", **values)
    return restatement_findings(restated, close.settings.currency)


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


def _steps(bridge: Bridge) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What each step changes: in the fiscal year's flows, and in the actuals of each past month.

    The year's opening and closing are as published.
    """
    first, *_, last = bridge.close.fiscal_year
    label_of = bridge.segments.groupby(_GRAIN, sort=False).ngroup().to_numpy()
    labels = bridge.segments[_LABELS].drop_duplicates(_GRAIN, ignore_index=True)

    def totals(rows: pd.DataFrame, *more: str) -> pd.DataFrame:
        """By row of `labels`."""
        amounts = rows[[*more, *FLOWS]].assign(label=label_of[rows["segment"].to_numpy(int)])
        return amounts.groupby(["label", *more]).sum()

    def of_year(rows: pd.DataFrame) -> pd.DataFrame:
        every_label = labels.index.rename("label")
        return totals(rows[rows["month"].between(first, last)]).reindex(every_label, fill_value=0.0)

    def of_past(rows: pd.DataFrame) -> pd.DataFrame:
        return totals(rows[rows["basis"] == "actual"], "month")

    def published(close: Close) -> pd.DataFrame:
        sql = "FROM segment_performance WHERE 12 * year(month) + month(month) - 1 <= $last"
        rows = close.execute(sql, last=last).df()
        return rows.assign(month=months_of(rows["month"]))

    opening = bridge.renumbered(published(bridge.previous))
    before, past_before = of_year(opening), of_past(opening)
    steps, past_steps = {"opening": before}, {}
    for step, state in bridge.states():
        flows = {block: rows[rows["month"] <= last] for block, rows in state.flows.items()}
        charged = with_charges(flows, state.terms, state.accounts)
        after, past_after = of_year(charged), of_past(charged)
        steps[step], past_steps[step] = after - before, past_after.sub(past_before, fill_value=0)
        before, past_before = after, past_after
    steps["closing"] = of_year(published(bridge.close))

    def stacked(by_step: dict[str, pd.DataFrame]) -> pd.DataFrame:
        rows = pd.concat(
            amounts.reset_index().assign(step=step, step_order=[*steps].index(step))
            for step, amounts in by_step.items()
        )
        return rows.join(labels, on="label").drop(columns="label")

    return stacked(steps), stacked(past_steps)


def _no_steps(close: Close) -> pd.DataFrame:
    sql = "SELECT * REPLACE (0 AS month), '' AS step, 0 AS step_order FROM performance LIMIT 0"
    return close.execute(sql).df()
