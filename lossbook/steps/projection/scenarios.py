"""A close under scenarios, and the results of those of its settings."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from lossbook.accounts.charges import with_charges
from lossbook.assumptions.basis import WORKING_AGES, Basis
from lossbook.close import Close
from lossbook.core.arrays import Bools, Floats, quotient
from lossbook.core.timescale import month_of
from lossbook.language import ENGLISH, Language
from lossbook.projection.scenarios import Stress, describe
from lossbook.projection.threads import add_flows
from lossbook.settings.scenarios import CENTRAL, Shock, resolve
from lossbook.steps.actuals.covers import require_known
from lossbook.steps.actuals.portfolio import CHARGE_TERM_TABLES, Portfolio
from lossbook.steps.assumptions.basis import BASIS_INPUT_TABLES, load_basis
from lossbook.steps.projection.flows import (
    CENTRAL_FLOW_TABLES,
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
from lossbook.steps.reserves.case_reserves import CaseReserves

#: What `Scenarios` reads.
SCENARIO_TABLES = [
    *("dated_covers", "premium_changes", "chosen_basis", "new_business_plan"),
    *BASIS_INPUT_TABLES,
    *CENTRAL_FLOW_TABLES,
    *CHARGE_TERM_TABLES,
]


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
        stress = Stress(shocks, self.portfolio.cells, self.first_month)
        terms, accounts = self.portfolio.charge_terms, self.close.settings.accounts
        return with_charges(self.flows(shocks), terms, accounts, stress)

    def flows(self, shocks: Sequence[Shock]) -> Flows:
        """Flows under `shocks`, before charges."""
        portfolio, flows = self.portfolio, dict(self.central)
        stress = Stress(shocks, portfolio.cells, self.first_month)
        recoveries = stress.factor("recoveries")
        reshaped = (recoveries != 1).any()
        central = load_basis(self.close, recoveries=recoveries) if reshaped else self.basis
        basis = stress.basis(central)
        levers = stress.levers()
        if (cells := stress.cells_to_reproject(new_business=False)).any():
            reprojected = run_off_flows(portfolio, basis, levers, cells)
            flows["run_off"] = self._replaced(flows["run_off"], cells, reprojected)
        if (cells := stress.cells_to_reproject(new_business=True)).any():
            volumes = [volume * stress.factor("new_business") for volume in self.volumes]
            reprojected = new_business_flows(portfolio, basis, volumes, levers, cells)
            flows["new_business"] = self._replaced(flows["new_business"], cells, reprojected)
        if reshaped:
            flows["run_off"] = add_flows([flows["run_off"], self._revalued(recoveries, central)])
        totals = stress.totals(self.totals, portfolio.first_cells)
        flows = with_totals(flows, totals, self.first_month - 1)
        return with_adjustments(flows, self.adjustments)

    def query(self, name: str, shocks: Sequence[Shock], **values: object) -> pd.DataFrame:
        """`sql/NAME.sql`, in which `charged_flows` is the result under `shocks`."""
        with self.close.viewing("charged_flows", self.charged(shocks)):
            return self.close.query(name, **values)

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
    scenarios = Scenarios(close)
    results = [scenarios.query("scenario_results", s, scenario=name) for name, s in defined.items()]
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
