"""The embedded value model of a close: its simulation, charges and valuation, by partner."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lossbook.accounts.charges import account_balances
from lossbook.close import Close
from lossbook.core.arrays import Floats
from lossbook.core.timescale import month_of, months_of
from lossbook.steps.projection.flows import central_flows
from lossbook.steps.reserves.reporting import reported_shares
from lossbook.steps.results.accounts import payment_patterns
from lossbook.steps.studies.population import Population
from lossbook.studies.simulation.draws import root_key
from lossbook.studies.simulation.lives import LivesShard
from lossbook.studies.simulation.state import Behaviour, SimulationModel
from lossbook.studies.simulation.timeline import Timeline, YieldCurve
from lossbook.studies.value.inflation import Inflation
from lossbook.studies.value.results import (
    Charges,
    PartnerResults,
    expected_flows,
    opening_reserve_flows,
)
from lossbook.studies.value.shards import Simulation
from lossbook.studies.value.terms import YearlyTerms
from lossbook.studies.value.valuation import Valuer

ByPartner = dict[str, PartnerResults]


@dataclass
class ValueModel:
    """What the value study needs of a close, each part built on first use."""

    population: Population
    curve: YieldCurve
    inflation: Inflation

    @property
    def close(self) -> Close:
        return self.population.close

    @cached_property
    def patterns(self) -> list[Floats]:
        """By segment, the share of a claim paid in each month from its event."""
        population = self.population
        return payment_patterns(population.portfolio, population.basis)

    @cached_property
    def reserve_payments(self) -> pd.DataFrame:
        return self.read_monthly("reserve_payments")

    @cached_property
    def model(self) -> SimulationModel:
        close, settings = self.close, self.close.settings.studies.value
        last = close.value("SELECT date_diff('month', $valuation_date, max(last_day)) FROM covers")
        # New business ends a year after the covers that it repeats, and claims are paid later.
        months = max(last or 0, 0) + 13 + max(map(len, self.patterns), default=0)
        months = max(months, self.reserve_payments["month"].to_numpy().max(initial=0) + 1)
        earning = None if settings.investment_yield == "forward" else settings.investment_yield
        return SimulationModel.of(
            self.population.portfolio.cells,
            Timeline.after(close.valuation_date, months, self.curve, earning),
            self.population.spells,
            self.patterns,
            reported_shares(close),
            Behaviour(
                settings.one_claim_at_a_time,
                float(settings.repeat_claim_saving),
                settings.claim_lapse.cap if settings.claim_lapse else 0.0,
            ),
        )

    @cached_property
    def charges(self) -> dict[str, Charges]:
        settings, terms = self.close.settings, self.population.portfolio.charge_terms
        value = settings.studies.value
        prices = self.inflation.prices(
            self.model.timeline.lengths,
            max(value.paths, value.max_paths),
            int(root_key(settings.seed, "inflation")),
        )
        expenses, indexed = settings.accounts.expenses, value.inflation.on_expense_rate
        return {
            partner: Charges(
                YearlyTerms.of(terms, own, self.model.timeline), expenses, prices, indexed
            )
            for partner, own in terms.segments.groupby("partner").indices.items()
        }

    @cached_property
    def valuers(self) -> dict[str, Valuer]:
        settings, timeline = self.close.settings, self.model.timeline
        terms, first_month = (
            self.population.portfolio.charge_terms,
            month_of(self.close.valuation_date) + 1,
        )
        opening = account_balances(
            central_flows(self.close)["actual"], terms, settings.accounts, first_month
        )
        claim_reserves = self.reserve_payments.groupby("segment")["amount"].sum()
        value, valuers = settings.studies.value, {}
        for partner, charges in self.charges.items():
            own = charges.terms
            retained = pd.Series(1 - own.rates["quota_share"][:, 0], own.segments)
            valuers[partner] = Valuer(
                timeline,
                terms.accounts["profit_share_rate"].to_numpy(float)[own.accounts],
                opening[own.accounts],
                settings.accounts.carry_losses_forward,
                float((claim_reserves * retained).sum()),
                value.tax_rate,
                value.capital,
                own.inheritances,
                own.mean_quotas,
            )
        return valuers

    @cached_property
    def reserve_run_off(self) -> ByPartner:
        """By partner, the run-off of the claim reserves held at the close, as one path."""
        return {
            partner: charges.on_average().results(
                own := charges.terms.segments.to_numpy(),
                opening_reserve_flows(self.reserve_payments, own, self.model),
            )
            for partner, charges in self.charges.items()
        }

    def simulated(
        self, shards: Iterable[tuple[str, LivesShard]], paths: range, *, new_business: bool
    ) -> ByPartner:
        """By partner, the results of simulating the lives of `shards` on `paths`."""
        settings = self.close.settings
        lapses = settings.studies.value.claim_lapse
        projection = self.population.projection(
            new_business=new_business, lapse=lapses.floor if lapses else None
        )
        key = root_key(settings.seed, "new business" if new_business else "in force")
        simulation = Simulation(projection, self.model, key, paths)
        return simulation.by_partner(shards, self.charges, settings.compute.dask_scheduler)

    def projected_pvfp(self, flows: pd.DataFrame) -> pd.Series:
        """By partner, the PVFP of a deterministic run-off, whose months count from the close."""
        values = {}
        for partner, charges in self.charges.items():
            own = charges.terms.segments.to_numpy()
            expected = expected_flows(flows, self.patterns, own, self.model)
            results = charges.on_average().results(own, expected) + self.reserve_run_off[partner]
            values[partner] = self.valuers[partner].value(results)["pvfp"].item()
        return pd.Series(values, dtype=float)

    def read_monthly(self, table: str) -> pd.DataFrame:
        """Read a table by segment and month, with month 0 the first after the close."""
        rows = self.close.read(table)
        return self.months_from_close(rows.assign(month=months_of(rows["month"])))

    def months_from_close(self, flows: pd.DataFrame) -> pd.DataFrame:
        first = month_of(self.close.valuation_date) + 1
        return flows.assign(month=np.asarray(flows["month"]) - first)
