"""A close under scenarios: all those of its settings, or one tried on a closed month."""

from collections.abc import Sequence

import pandas as pd

from lossbook.accounts.charges import with_charges
from lossbook.accounts.ratios import FLOWS, ratios_by, with_ratios
from lossbook.close import Close
from lossbook.core.arrays import Bools
from lossbook.core.timescale import month_of
from lossbook.projection.scenarios import Stress, describe
from lossbook.settings.scenarios import CENTRAL, Shock, resolve
from lossbook.steps.actuals.covers import require_known
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.projection.flows import (
    new_business_flows,
    policy_flows,
    run_off_flows,
    sales_volumes,
    totals_flows,
    with_totals,
)


class Scenarios:
    """Runs scenarios on a close. Only the segments that a scenario changes are projected again."""

    def __init__(self, close: Close) -> None:
        self.close, self.portfolio = close, Portfolio.of(close)
        self.first_month = month_of(close.valuation_date) + 1
        self.central, self.totals = policy_flows(close), totals_flows(close)
        self.basis = load_basis(close)
        self.volumes = sales_volumes(close.read("new_business_plan"), self.portfolio.cells)

    def charged(self, shocks: Sequence[Shock]) -> pd.DataFrame:
        """Flows and charges under `shocks`, by block, segment and month number."""
        portfolio, flows = self.portfolio, dict(self.central)
        stress = Stress(shocks, portfolio.cells, self.first_month)
        recoveries = stress.factor("recoveries")
        reshaped = (recoveries != 1).any()
        basis = stress.basis(
            load_basis(self.close, recoveries=recoveries) if reshaped else self.basis
        )
        levers = stress.levers()
        if (cells := stress.cells_to_reproject(new_business=False)).any():
            reprojected = run_off_flows(portfolio, basis, levers, cells)
            flows["run_off"] = self._replaced(flows["run_off"], cells, reprojected)
        if (cells := stress.cells_to_reproject(new_business=True)).any():
            volumes = [volume * stress.factor("new_business") for volume in self.volumes]
            reprojected = new_business_flows(portfolio, basis, volumes, levers, cells)
            flows["new_business"] = self._replaced(flows["new_business"], cells, reprojected)
        totals = stress.totals(self.totals, portfolio.first_cells)
        flows = with_totals(flows, totals, self.first_month - 1)
        return with_charges(flows, portfolio.charge_terms, self.close.settings.accounts, stress)

    def query(self, name: str, shocks: Sequence[Shock], **values: object) -> pd.DataFrame:
        """`sql/NAME.sql`, in which `charged_flows` is the result under `shocks`."""
        with self.close.viewing("charged_flows", self.charged(shocks)):
            return self.close.query(name, **values)

    def _replaced(
        self, flows: pd.DataFrame, cells: Bools, reprojected: pd.DataFrame
    ) -> pd.DataFrame:
        kept = ~flows["segment"].isin(self.portfolio.terms.segment[cells])
        return pd.concat([flows[kept], reprojected], ignore_index=True)


def write_scenarios(close: Close) -> None:
    defined = {CENTRAL: list[Shock]()} | resolve(close.settings.scenarios)
    for name, shocks in defined.items():
        _require_known_scope(close, shocks, f"book.yaml, scenarios.{name}")
    scenarios = Scenarios(close)
    results = [scenarios.query("scenario_results", s, scenario=name) for name, s in defined.items()]
    close.write("scenario_results", pd.concat(results, ignore_index=True))
    changes = [describe(shocks) or "no change" for shocks in defined.values()]
    close.write("scenarios", pd.DataFrame({"scenario": list(defined), "changes": changes}))


def what_if(close: Close, shocks: Sequence[Shock]) -> pd.DataFrame:
    """Results before and after `shocks`: a row per partner, then one for the whole book.

    The scenario's columns end in `_after`.
    """
    _require_known_scope(close, shocks, "The scenario")
    scenarios = Scenarios(close)
    before, after = (_by_partner(scenarios, applied) for applied in ([], shocks))
    return before.merge(after, "left", on=["whole_book", "name"], suffixes=("", "_after"))


def _by_partner(scenarios: Scenarios, shocks: Sequence[Shock]) -> pd.DataFrame:
    """The ratios of the next twelve months, and the result of all the months projected."""
    flows = scenarios.query("what_if", shocks, first_month=scenarios.first_month, flows=FLOWS)
    key = ["whole_book", "name"]
    coming = with_ratios(flows[flows["coming"]]).rename(columns={"earned_premium": "premium"})
    rows = ratios_by(flows, *key)[[*key, "result"]].merge(
        coming[[*key, "premium", "loss_ratio", "combined_ratio"]], "left", on=key
    )
    if rows.empty:
        rows = rows.reindex([0]).assign(whole_book=True, name="Whole book")
    return rows.sort_values(["whole_book", "premium", "name"], ascending=[True, False, True])


def _require_known_scope(close: Close, shocks: Sequence[Shock], where: str) -> None:
    """Refuse an unknown name: a misspelt partner would give a scenario that changes nothing."""
    for shock in shocks:
        for column in ("country", "partner", "scheme_id"):
            if names := getattr(shock, column):
                require_known(close, column, names, where)
