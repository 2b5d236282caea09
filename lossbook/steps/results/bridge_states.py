"""The steps of the bridge (analysis of change) from the previous close to this one.

Each step replaces one input of the previous close with this close's, and the year's flows are
worked out again in full: no step is a balancing item. In order:

- `exchange_rates`: the previous close's flows, at this close's exchange rates.
- `data_corrections`: this close's extracts, read as at the previous valuation date.
- `claims_development`: the claims of months already closed, at this close's cost and IBNR.
- `experience`: actual in place of projected flows since then, on the covers already started,
  with their changes of premium, benefit or loan.
- `new_business`: actual sales since then, and this close's sales plan.
- `scheme_terms`: this close's scheme terms.
- `assumptions`: this close's basis and account settings.
- `adjustments`: the actuary's, in place of the previous close's. Only if either close has any.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lossbook.accounts.terms import ChargeTerms
from lossbook.assumptions.basis import Basis
from lossbook.close import Close
from lossbook.core.timescale import month_of
from lossbook.projection.levers import Levers
from lossbook.projection.threads import add_flows
from lossbook.settings.projection import AccountSettings
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.actuals.premiums import actual_premiums
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.projection.flows import (
    Flows,
    adjustment_flows,
    new_business_flows,
    policy_flows,
    run_off_flows,
    sales_volumes,
    totals_flows,
    with_adjustments,
    with_totals,
)

SEGMENT_KEY = ["scheme_id", "cover", "loan_type", "terms_from"]
_VERSION_KEY = ["scheme_id", "cover", "valid_from"]
_FLOW_KEY = ["segment", "month"]
_CLAIMS = ["claim_count", "claims_incurred", "ibnr"]
_AMOUNTS = ["earned_premium", "clawback_premium", "claims_incurred", "ibnr"]
#: What decides a cover's profit-share account.
_ACCOUNT = ["profit_share_rate", "profit_share_pool"]
#: What decides how a premium is earned.
_PREMIUM_TERMS = [
    "earning_rule",
    "refund_rate",
    "premium_basis",
    "premium_rates",
    "cooling_off_days",
    "clawback_months",
]


@dataclass(frozen=True)
class BridgeState:
    """The flows after one step of the bridge, with the terms and settings for their charges."""

    flows: Flows
    terms: ChargeTerms
    accounts: AccountSettings


@dataclass
class Bridge:
    """The bridge from the `previous` close to `close`, whose database has it attached."""

    close: Close
    previous: Close

    @cached_property
    def segments(self) -> pd.DataFrame:
        """This close's segments, followed by those that only the previous one had."""
        both = pd.concat([self._portfolio.segments, self._previous_segments])
        both = both.drop_duplicates(SEGMENT_KEY)
        both = both.reset_index(drop=True).assign(segment=np.arange(len(both)))
        # A scheme that is still there has this close's exchange rate in all its segments.
        return both.assign(**both.groupby("scheme_id")[["currency", "fx"]].transform("first"))

    def renumbered(self, flows: pd.DataFrame) -> pd.DataFrame:
        """The previous close's flows under the numbers of `segments`."""
        keys = pd.MultiIndex.from_frame(self.segments[SEGMENT_KEY])
        numbers = keys.get_indexer(pd.MultiIndex.from_frame(self._previous_segments[SEGMENT_KEY]))
        return flows.assign(segment=numbers[flows["segment"].to_numpy()])

    def states(self) -> Iterator[tuple[str, BridgeState]]:
        """Each step's name, and the state after it, in order."""
        now, was = totals_flows(self.close), self._revalued(totals_flows(self.previous))
        this_month, last_closed = (month_of(c.valuation_date) for c in (self.close, self.previous))
        # A scheme known by its totals keeps its previous projection until the step `experience`.
        corrected = pd.concat([now[now["month"] <= last_closed], was[was["month"] > last_closed]])
        earlier = {
            "exchange_rates": was,
            "data_corrections": corrected,
            "claims_development": corrected,
        }
        adjusted, was_adjusted = adjustment_flows(self.close), adjustment_flows(self.previous)
        was_adjusted = self._revalued(was_adjusted)
        for step, state in self._policy_states():
            totals = (earlier[step], last_closed) if step in earlier else (now, this_month)
            flows = with_totals(state.flows, *totals)
            yield step, replace(state, flows=with_adjustments(flows, was_adjusted))
        if len(adjusted) or len(was_adjusted):
            yield "adjustments", replace(state, flows=with_adjustments(flows, adjusted))

    def _policy_states(self) -> Iterator[tuple[str, BridgeState]]:
        close, previous_accounts = self.close, self.previous.settings.accounts
        versions, previous_versions = (c.read("scheme_versions") for c in (close, self.previous))
        previous_versions = self._migrated(previous_versions).drop_duplicates(_VERSION_KEY)
        terms = self._charge_terms(versions, previous_versions)
        previous_terms = self._charge_terms(previous_versions, versions)
        previous_flows = {
            block: self._revalued(flows) for block, flows in policy_flows(self.previous).items()
        }
        yield "exchange_rates", BridgeState(previous_flows, previous_terms, previous_accounts)

        current_flows = policy_flows(close)
        previous_cells = self._on_previous_terms(self._portfolio.cells)
        with (
            close.viewing("earlier_cells", previous_cells),
            self._sold_since_previous("covers") as sold,
        ):
            reprojection = _Reprojection(
                close, load_basis(self.previous, previous_cells), "earlier_cells", sold
            )
            actual = current_flows["actual"]
            if not previous_cells[_PREMIUM_TERMS].equals(self._portfolio.cells[_PREMIUM_TERMS]):
                actual = add_flows(
                    [actual[_FLOW_KEY + _CLAIMS], actual_premiums(reprojection.all_covers())]
                )
            for step, flows in self._data_steps(reprojection, previous_flows, actual):
                yield step, BridgeState(flows, previous_terms, previous_accounts)

        if not previous_cells.equals(self._portfolio.cells):
            reprojection = _Reprojection(
                close, load_basis(self.previous, self._portfolio.cells), "cells", ""
            )
            flows = reprojection.future_flows() | {"actual": current_flows["actual"]}
        yield "scheme_terms", BridgeState(flows, terms, previous_accounts)
        yield "assumptions", BridgeState(current_flows, terms, close.settings.accounts)

    def _data_steps(
        self, reprojection: "_Reprojection", previous_flows: Flows, actual: pd.DataFrame
    ) -> Iterator[tuple[str, Flows]]:
        """The four steps that replace the previous close's data with this close's.

        All keep the previous close's basis and scheme terms.
        """
        close, previous_month = self.close, self.previous.month
        last_closed = month_of(self.previous.valuation_date)
        past = actual[actual["month"] <= last_closed]
        in_previous_close = self._has_scheme_and_cover(self._previous_segments)
        in_this_close = self._has_scheme_and_cover(self._portfolio.segments)
        # Covers that the previous close had as sold with a future start stay as it projected them,
        # until the step `new_business`.
        with self._sold_since_previous("previous.covers") as table:
            future_starts = Portfolio(close, previous_month, table, "previous.cells")
            presold = self._revalued(run_off_flows(future_starts, load_basis(self.previous)))
        presold, previous_plan, previous_actual = (
            flows[in_this_close[flows["segment"]]]
            for flows in (presold, previous_flows["new_business"], previous_flows["actual"])
        )

        def state(past: pd.DataFrame, run_off: pd.DataFrame) -> Flows:
            run_off = add_flows([run_off, presold])
            return {"actual": past, "run_off": run_off, "new_business": previous_plan}

        as_of = {"previous_date": self.previous.valuation_date}
        on_added_schemes = past[~in_previous_close[past["segment"]]]
        ibnr = pd.concat([previous_actual, on_added_schemes])[[*_FLOW_KEY, "ibnr"]]
        restated = [
            past.drop(columns=_CLAIMS),
            close.query("restated_claims", **as_of),
            ibnr.assign(claims_incurred=ibnr["ibnr"]),
        ]
        with Portfolio.as_it_stood(close, previous_month, reprojection.cells_table) as then:
            run_off = reprojection.run_off(then)
        run_off = reprojection.without_sales(run_off, previous_month)
        yield "data_corrections", state(add_flows(restated), run_off)
        yield "claims_development", state(past, run_off)

        future = reprojection.future_flows()
        sales = actual_premiums(reprojection.sales())
        sales = [sales, close.query("claims_on_sales", **as_of), _share_of_ibnr(sales, actual)]
        actual_without_sales = _subtract(actual, add_flows(sales))
        run_off = reprojection.without_sales(future["run_off"])
        yield "experience", state(actual_without_sales, run_off)
        yield "new_business", future | {"actual": actual}

    @cached_property
    def _portfolio(self) -> Portfolio:
        return Portfolio.of(self.close)

    @cached_property
    def _previous_segments(self) -> pd.DataFrame:
        return self._migrated(Portfolio.of(self.previous).segments)

    def _migrated(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The previous close's rows, under the codes that their schemes have now."""
        codes = dict(self.close.execute("FROM migrated_schemes").fetchall())
        return rows.replace({"scheme_id": codes})

    def _has_scheme_and_cover(self, others: pd.DataFrame) -> np.ndarray:
        """By segment, whether `others` have its scheme and cover."""
        ours, theirs = (
            pd.MultiIndex.from_frame(frame[SEGMENT_KEY[:2]]) for frame in (self.segments, others)
        )
        return ours.isin(theirs)

    def _revalued(self, flows: pd.DataFrame) -> pd.DataFrame:
        """The previous close's flows, renumbered, at this close's exchange rates."""
        rates = self._portfolio.segments.groupby("scheme_id")["fx"].first()
        segments = self._previous_segments
        change = (segments["scheme_id"].map(rates) / segments["fx"]).fillna(1).to_numpy(float)
        amounts = flows.filter(_AMOUNTS).mul(change[flows["segment"].to_numpy()], axis=0)
        return self.renumbered(flows.assign(**amounts))

    def _on_previous_terms(self, cells: pd.DataFrame) -> pd.DataFrame:
        """`cells`, with the names and contract terms that the previous close gave them."""
        with self.close.viewing("current_cells", cells):
            return self.close.query("earlier_terms")[cells.columns].astype(cells.dtypes)

    def _charge_terms(self, versions: pd.DataFrame, others: pd.DataFrame) -> ChargeTerms:
        """One close's `scheme_versions`, at this close's exchange rates.

        A cover that it lacks takes the `others`, but shares its scheme's profit-share account.
        """
        key = SEGMENT_KEY[:2]
        lacking = others[~others.set_index(key).index.isin(versions.set_index(key).index)]
        latest = versions.drop_duplicates("scheme_id", keep="last").set_index("scheme_id")
        is_new = ~lacking["scheme_id"].isin(latest.index)
        shared = lacking[~is_new].drop(columns=_ACCOUNT).join(latest[_ACCOUNT], on="scheme_id")
        rates = self.close.read("dated_rates")
        return ChargeTerms.of(self.segments, pd.concat([versions, shared, lacking[is_new]]), rates)

    @contextmanager
    def _sold_since_previous(self, covers: str) -> Iterator[str]:
        """A table of those of `covers` that start after the previous close."""
        table = f"sold_{covers.replace('.', '_')}"
        self.close.execute(
            f"CREATE OR REPLACE TEMP TABLE {table} AS FROM {covers} WHERE start_date > $day",
            day=self.previous.valuation_date,
        )
        yield table
        self.close.execute(f"DROP TABLE {table}")


@dataclass(frozen=True)
class _Reprojection:
    """Projects this close's covers on the previous close's basis, to the fiscal year's end."""

    close: Close
    basis: Basis
    cells_table: str
    #: The covers that start after the previous close.
    sales_table: str

    def all_covers(self) -> Portfolio:
        return replace(Portfolio.of(self.close), cells_table=self.cells_table)

    def sales(self, month: str | None = None) -> Portfolio:
        return Portfolio(self.close, month or self.close.month, self.sales_table, self.cells_table)

    def without_sales(self, run_off: pd.DataFrame, month: str | None = None) -> pd.DataFrame:
        """`run_off`, less that of the covers that start after the previous close."""
        return _subtract(run_off, self.run_off(self.sales(month)))

    def future_flows(self) -> Flows:
        """The run-off and one year of new business: the bridge's year ends within that."""
        portfolio = self.all_covers()
        volumes = sales_volumes(self.close.read("new_business_plan"), portfolio.cells)[:1]
        return {
            "run_off": self.run_off(portfolio),
            "new_business": new_business_flows(portfolio, self.basis, volumes, self._to_year_end),
        }

    def run_off(self, portfolio: Portfolio) -> pd.DataFrame:
        return run_off_flows(portfolio, self.basis, self._to_year_end)

    @property
    def _to_year_end(self) -> Levers:
        return Levers.neutral(len(self.basis.lapse), self.close.fiscal_year[-1])


def _subtract(flows: pd.DataFrame, part: pd.DataFrame) -> pd.DataFrame:
    return add_flows([flows, part.assign(**-part.drop(columns=_FLOW_KEY))])


def _share_of_ibnr(part: pd.DataFrame, actual: pd.DataFrame) -> pd.DataFrame:
    """The IBNR of some of the covers, in proportion to their exposure."""
    rows = part[[*_FLOW_KEY, "exposure_years"]].merge(actual, on=_FLOW_KEY, suffixes=("_part", ""))
    ibnr = (rows["ibnr"] * rows["exposure_years_part"] / rows["exposure_years"]).fillna(0)
    return rows[_FLOW_KEY].assign(ibnr=ibnr, claims_incurred=ibnr)
