"""A close under scenarios, and the results of those of its settings."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from lossbook.accounts.charges import with_charges
from lossbook.assumptions.basis import WORKING_AGES, Basis
from lossbook.assumptions.builder import BasisInputs
from lossbook.close import Close
from lossbook.core.arrays import Bools, Floats, quotient
from lossbook.core.progress import tracked
from lossbook.core.timescale import month_of
from lossbook.language import ENGLISH, Language
from lossbook.projection.scenarios import Stress, describe
from lossbook.projection.threads import add_flows, slices
from lossbook.settings.scenarios import CENTRAL, Shock, resolve
from lossbook.steps.actuals.covers import require_known
from lossbook.steps.actuals.portfolio import CHARGE_TERM_TABLES, Portfolio
from lossbook.steps.assumptions.basis import BASIS_INPUT_TABLES, chosen_inputs, load_basis
from lossbook.steps.projection.flows import (
    CENTRAL_FLOW_TABLES,
    Flows,
    adjustment_flows,
    future_sales,
    policy_flows,
    projection_job,
    run_offs,
    sales_volumes,
    selling,
    totals_flows,
    with_adjustments,
    with_totals,
)
from lossbook.steps.reserves.case_reserves import CaseReserves

#: What `Scenarios` reads.
SCENARIO_TABLES = [
    *("dated_covers", "premium_changes", "chosen_basis", "new_business_plan"),
    *BASIS_INPUT_TABLES,
    *CENTRAL_FLOW_TABLES,
    *CHARGE_TERM_TABLES,
]
#: Scenarios share a reading of the covers, as many at a time as make this many segments in all.
_SEGMENTS_AT_ONCE = 2000


class Scenarios:
    """Runs scenarios on a close. Only the segments that a scenario changes are projected again."""

    def __init__(self, close: Close) -> None:
        self.close, self.portfolio = close, Portfolio.of(close)
        self.first_month = month_of(close.valuation_date) + 1
        self.central, self.totals = policy_flows(close), totals_flows(close)
        self.basis, self.adjustments = load_basis(close), adjustment_flows(close)
        self.volumes = sales_volumes(close.read("new_business_plan"), self.portfolio.cells)

    def charged(self, shocks: Sequence[Shock]) -> pd.DataFrame:
        """Flows and charges under `shocks`, by block, segment and month number."""
        return next(self.each_charged([shocks]))

    def each_charged(self, scenarios: Sequence[Sequence[Shock]]) -> Iterator[pd.DataFrame]:
        """`charged`, for each of several scenarios."""
        terms, accounts = self.portfolio.charge_terms, self.close.settings.accounts
        for some in slices(len(scenarios), max(_SEGMENTS_AT_ONCE // (len(terms.segments) or 1), 1)):
            stresses = [self._stress(shocks) for shocks in scenarios[some]]
            for stress, flows in zip(stresses, self._flows(stresses), strict=True):
                yield with_charges(flows, terms, accounts, stress)

    def flows(self, shocks: Sequence[Shock]) -> Flows:
        """Flows under `shocks`, before charges."""
        return next(self._flows([self._stress(shocks)]))

    def _stress(self, shocks: Sequence[Shock]) -> Stress:
        return Stress(shocks, self.portfolio.cells, self.first_month)

    def _flows(self, stresses: Sequence[Stress]) -> Iterator[Flows]:
        first_cells = self.portfolio.first_cells
        bases = [self._with_recoveries(stress.factor("recoveries")) for stress in stresses]
        projected = {
            block: self._projected(block, stresses, bases) for block in ("run_off", "new_business")
        }
        for number, (stress, basis) in enumerate(zip(stresses, bases, strict=True)):
            flows = self.central | {
                block: stress.scaled(own[number], first_cells, new_business=block != "run_off")
                for block, own in projected.items()
            }
            if basis is not self.basis:
                revalued = self._revalued(stress.factor("recoveries"), basis)
                flows["run_off"] = add_flows([flows["run_off"], revalued])
            totals = stress.totals(self.totals, first_cells)
            flows = with_totals(flows, totals, self.first_month - 1)
            yield with_adjustments(flows, self.adjustments)

    def _with_recoveries(self, recoveries: Floats) -> Basis:
        if (recoveries == 1).all():
            return self.basis
        return self._inputs.build(self.portfolio.cells, recoveries)

    def _projected(
        self, block: str, stresses: Sequence[Stress], bases: Sequence[Basis]
    ) -> list[pd.DataFrame]:
        """A block's flows under each stress, before `Stress.scaled`."""
        is_new = block == "new_business"
        cells = [stress.cells_to_reproject(new_business=is_new) for stress in stresses]
        jobs = {}
        for number, (stress, basis, own) in enumerate(zip(stresses, bases, cells, strict=True)):
            if own.any():
                levers = stress.levers()._replace(volume=own.astype(float))
                job = projection_job(self.portfolio, stress.basis(basis), levers)
                jobs[number] = selling(job, [v * own for v in self.volumes]) if is_new else job
        project = future_sales if is_new else run_offs
        reprojected = project(self.portfolio, list(jobs.values()), np.any(cells, axis=0))
        flows = [self.central[block]] * len(stresses)
        for number, rows in zip(jobs, reprojected, strict=True):
            flows[number] = self._replaced(flows[number], cells[number], rows)
        return flows

    def _revalued(self, recoveries: Floats, basis: Basis) -> pd.DataFrame:
        """What other recoveries add to open claims' reserves and IBNR, in the first month."""
        first_cells = self.portfolio.first_cells
        now, then = (
            b.payments[:, WORKING_AGES].sum(axis=(1, 2))[b.curve[first_cells]]
            for b in (self.basis, basis)
        )
        actual, segments = self.central["actual"], len(first_cells)
        ibnr = np.bincount(actual["segment"], actual["ibnr"], segments)
        change = self._cases.change_with(recoveries, segments) + ibnr * quotient(then - now, now)
        return pd.DataFrame(
            {"segment": np.arange(segments), "month": self.first_month, "claims_incurred": change}
        )

    @cached_property
    def _inputs(self) -> BasisInputs:
        return chosen_inputs(self.close)

    @cached_property
    def _cases(self) -> CaseReserves:
        return CaseReserves(self.close)

    def _replaced(
        self, flows: pd.DataFrame, cells: Bools, reprojected: pd.DataFrame
    ) -> pd.DataFrame:
        kept = ~flows["segment"].isin(self.portfolio.terms.segment[cells])
        return pd.concat([flows[kept], reprojected], ignore_index=True)


def write_scenarios(close: Close) -> None:
    defined = {CENTRAL: list[Shock]()} | resolve(close.settings.scenarios)
    for name, shocks in defined.items():
        require_known_scope(close, shocks, f"book.yaml, scenarios.{name}")
    results = []
    charged = Scenarios(close).each_charged([*defined.values()])
    for name, rows in zip(tracked(defined, "scenario"), charged, strict=True):
        with close.viewing("charged_flows", rows):
            results.append(close.query("scenario_results", scenario=name))
    close.write("scenario_results", pd.concat(results, ignore_index=True))
    t = Language(close.settings.language)
    described = [
        (name, describe(shocks), None if t == ENGLISH else describe(shocks, t))
        for name, shocks in defined.items()
    ]
    names = ["scenario", "changes", "local_changes"]
    close.write("scenarios", pd.DataFrame(described, columns=names, dtype="str"))


def require_known_scope(close: Close, shocks: Sequence[Shock], where: str) -> None:
    """Refuse an unknown name: a misspelt partner would give a scenario that changes nothing."""
    for shock in shocks:
        for column in ("country", "partner", "scheme_id"):
            if names := getattr(shock, column):
                require_known(close, column, names, where)
