"""The year's flows as they stand after each step from the previous close to this one.

Each state changes one thing in the state before it, and is projected in full: none is a remainder.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Basis
from lossbook.close import Close
from lossbook.core.timescale import month_of
from lossbook.projection.threads import add_flows
from lossbook.settings.projection import AccountSettings
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.actuals.premiums import actual_premiums
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.projection.flows import (
    Flows,
    central_flows,
    new_business_flows,
    run_off_flows,
    sales_volumes,
)

SEGMENT_KEY = ["scheme_id", "cover", "loan_type"]
_PLACE = ["segment", "month"]
_CLAIMS = ["claim_count", "claims_incurred", "ibnr"]
_AMOUNTS = ["earned_premium", "claims_incurred", "ibnr"]
#: Terms that only the charges use, so that changing them needs no new projection.
_CHARGE_TERMS = [
    *("commission_rate", "expense_rate", "profit_share_rate", "tax_rate"),
    *("quota_share", "reinsurance_commission_rate"),
]
#: What decides how a premium is earned.
_PREMIUM_TERMS = ["earning_rule", "refund_rate", "premium_basis"]


@dataclass(frozen=True)
class State:
    """Flows, with the terms and settings on which to charge them."""

    flows: Flows
    segments: pd.DataFrame
    accounts: AccountSettings


@dataclass
class Walk:
    """From `earlier`, which is attached to `close` as `previous`, to `close`."""

    close: Close
    earlier: Close

    @cached_property
    def segments(self) -> pd.DataFrame:
        """This close's segments, followed by those that only the previous one had."""
        both = pd.concat([self._now.segments, self._then.segments]).drop_duplicates(SEGMENT_KEY)
        return both.reset_index(drop=True).assign(segment=np.arange(len(both)))

    def renumbered(self, flows: pd.DataFrame) -> pd.DataFrame:
        """The previous close's flows under the numbers of `segments`."""
        keys = pd.MultiIndex.from_frame(self.segments[SEGMENT_KEY])
        numbers = keys.get_indexer(pd.MultiIndex.from_frame(self._then.segments[SEGMENT_KEY]))
        return flows.assign(segment=numbers[flows["segment"].to_numpy()])

    def states(self) -> Iterator[tuple[str, State]]:
        close, then_accounts = self.close, self.earlier.settings.accounts
        then_segments = self._on_earlier_terms(self.segments)
        known = {name: self._revalued(flows) for name, flows in central_flows(self.earlier).items()}
        yield "exchange_rates", State(known, then_segments, then_accounts)

        stored = central_flows(close)
        then_cells = self._on_earlier_terms(self._now.cells)
        with close.viewing("earlier_cells", then_cells), self._sold_since("covers") as sold:
            rerun = _Rerun(close, load_basis(self.earlier, then_cells), "earlier_cells", sold)
            actual = stored["actual"]
            if not then_cells[_PREMIUM_TERMS].equals(self._now.cells[_PREMIUM_TERMS]):
                actual = add_flows([actual[_PLACE + _CLAIMS], actual_premiums(rerun.whole())])
            for step, flows in self._on_earlier_basis(rerun, known, actual):
                yield step, State(flows, then_segments, then_accounts)

        if not then_cells.drop(columns=_CHARGE_TERMS).equals(
            self._now.cells.drop(columns=_CHARGE_TERMS)
        ):
            rerun = _Rerun(close, load_basis(self.earlier, self._now.cells), "cells", "")
            flows = rerun.future() | {"actual": stored["actual"]}
        yield "scheme_terms", State(flows, self.segments, then_accounts)
        yield "assumptions", State(stored, self.segments, close.settings.accounts)

    def _on_earlier_basis(
        self, rerun: "_Rerun", known: Flows, actual: pd.DataFrame
    ) -> Iterator[tuple[str, Flows]]:
        """Today's data takes the place of what was `known`, one part after another."""
        close, then = self.close, self.earlier.month
        last = month_of(self.earlier.valuation_date)
        past = actual[actual["month"] <= last]
        was_there, is_there = self._among(self._then), self._among(self._now)
        with self._sold_since("previous.covers") as table:
            ahead = Portfolio(close, then, table, "previous.cells")
            presold = self._revalued(run_off_flows(ahead, load_basis(self.earlier)))
        presold, planned, held = (
            flows[is_there[flows["segment"]]]
            for flows in (presold, known["new_business"], known["actual"])
        )

        def state(past: pd.DataFrame, run_off: pd.DataFrame) -> Flows:
            run_off = add_flows([run_off, presold])
            return {"actual": past, "run_off": run_off, "new_business": planned}

        as_of = {"previous_date": self.earlier.valuation_date}
        ibnr = pd.concat([held, past[~was_there[past["segment"]]]])[[*_PLACE, "ibnr"]]
        restated = [
            past.drop(columns=_CLAIMS),
            close.query("restated_claims", **as_of),
            ibnr.assign(claims_incurred=ibnr["ibnr"]),
        ]
        run_off = rerun.without_sales(run_off_flows(rerun.whole(then), rerun.basis), then)
        yield "data_corrections", state(add_flows(restated), run_off)
        yield "claims_development", state(past, run_off)

        future = rerun.future()
        sales = actual_premiums(rerun.sales())
        sales = [sales, close.query("claims_on_sales", **as_of), _share_of_ibnr(sales, actual)]
        earlier_sales = _less(actual, add_flows(sales))
        yield "experience", state(earlier_sales, rerun.without_sales(future["run_off"]))
        yield "new_business", future | {"actual": actual}

    @cached_property
    def _now(self) -> Portfolio:
        return Portfolio.of(self.close)

    @cached_property
    def _then(self) -> Portfolio:
        return Portfolio.of(self.earlier)

    def _among(self, portfolio: Portfolio) -> np.ndarray:
        """By segment, whether `portfolio` has its scheme and cover."""
        ours, theirs = (
            pd.MultiIndex.from_frame(frame[SEGMENT_KEY[:2]])
            for frame in (self.segments, portfolio.segments)
        )
        return ours.isin(theirs)

    def _revalued(self, flows: pd.DataFrame) -> pd.DataFrame:
        """The previous close's flows, renumbered, at today's exchange rates."""
        rates = self._now.segments.groupby("scheme_id")["fx"].first()
        then = self._then.segments
        change = (then["scheme_id"].map(rates) / then["fx"]).fillna(1).to_numpy(float)
        amounts = flows.filter(_AMOUNTS).mul(change[flows["segment"].to_numpy()], axis=0)
        return self.renumbered(flows.assign(**amounts))

    def _on_earlier_terms(self, cells: pd.DataFrame) -> pd.DataFrame:
        """`cells`, or segments, with the previous close's scheme terms."""
        kept = list(
            cells.filter(["cell", "segment", "loan_type", "sex", "smoker", "currency", "fx"])
        )
        with self.close.viewing("todays_cells", cells.assign(position=np.arange(len(cells)))):
            return self.close.query("earlier_terms", kept=kept)[cells.columns].astype(cells.dtypes)

    @contextmanager
    def _sold_since(self, covers: str) -> Iterator[str]:
        """A table of those of `covers` that start after the previous close."""
        table = f"sold_{covers.replace('.', '_')}"
        self.close.execute(
            f"CREATE OR REPLACE TEMP TABLE {table} AS FROM {covers} WHERE start_date > $day",
            day=self.earlier.valuation_date,
        )
        yield table
        self.close.execute(f"DROP TABLE {table}")


@dataclass(frozen=True)
class _Rerun:
    """Today's covers on the previous close's basis."""

    close: Close
    basis: Basis
    cells_table: str
    #: The covers that start after the previous close.
    sales_table: str

    def whole(self, month: str | None = None) -> Portfolio:
        return Portfolio(self.close, month or self.close.month, "covers", self.cells_table)

    def sales(self, month: str | None = None) -> Portfolio:
        return Portfolio(self.close, month or self.close.month, self.sales_table, self.cells_table)

    def without_sales(self, run_off: pd.DataFrame, month: str | None = None) -> pd.DataFrame:
        return _less(run_off, run_off_flows(self.sales(month), self.basis))

    def future(self) -> Flows:
        """The year ends within the first year of the sales plan."""
        whole = self.whole()
        volumes = sales_volumes(self.close.read("new_business_plan"), whole.cells)[:1]
        return {
            "run_off": run_off_flows(whole, self.basis),
            "new_business": new_business_flows(whole, self.basis, volumes),
        }


def _less(flows: pd.DataFrame, part: pd.DataFrame) -> pd.DataFrame:
    return add_flows([flows, part.assign(**-part.drop(columns=_PLACE))])


def _share_of_ibnr(part: pd.DataFrame, actual: pd.DataFrame) -> pd.DataFrame:
    """The IBNR of some of the covers, in proportion to their exposure."""
    rows = part[[*_PLACE, "exposure_years"]].merge(actual, on=_PLACE, suffixes=("_part", ""))
    ibnr = (rows["ibnr"] * rows["exposure_years_part"] / rows["exposure_years"]).fillna(0)
    return rows[_PLACE].assign(ibnr=ibnr, claims_incurred=ibnr)
