"""The twelve months after a close, by partner: the lives at risk, and simulated results."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lossbook.accounts.profit_share import portion
from lossbook.accounts.ratios import FLOWS, net_of_reinsurance, result, result_before_profit_share
from lossbook.accounts.terms import ChargeTerms
from lossbook.core.arrays import Floats, quotient
from lossbook.core.timescale import month_of
from lossbook.steps.studies.population import Population
from lossbook.studies.reinsurance.claim_years import (
    LivesAtRisk,
    parameter_error,
    rate_factors,
    simulate_years,
    year_risks,
)
from lossbook.studies.reinsurance.treaties import SimulatedYears, usual_retentions
from lossbook.studies.simulation.draws import root_key


@dataclass(frozen=True)
class PartnerRisks:
    """A partner's lives at risk in the next twelve months, new business included."""

    #: By cover, with accidental death under death.
    at_risk: dict[str, LivesAtRisk]
    #: Disability by age: exposure_years, count and cost.
    disability: pd.DataFrame


@dataclass
class ComingYear:
    """Simulates each partner's claims and result over the twelve months after the close."""

    population: Population
    #: The experience study, by partner, cover and age.
    experience: pd.DataFrame

    @cached_property
    def segments(self) -> pd.DataFrame:
        """Each segment's terms and projected flows, and `slot`, its index within its partner."""
        flows = self.population.close.query("coming_year_by_segment", flows=FLOWS)
        portfolio = self.population.portfolio
        segments = portfolio.segments.merge(portfolio.coming_rates()).merge(flows, on="segment")
        return segments.assign(slot=segments.groupby("partner").cumcount())

    @cached_property
    def risks(self) -> dict[str, PartnerRisks]:
        return dict(self._risks())

    @cached_property
    def retentions(self) -> Floats:
        """The excess-of-loss retentions to price: the settings', or else from claim sizes."""
        given = self.population.close.settings.studies.reinsurance.treaties.retentions
        if given is not None:
            return np.unique(np.array(given, float))
        events = [t.event_sizes() for risks in self.risks.values() for t in risks.at_risk.values()]
        return usual_retentions(*np.concatenate([np.empty((2, 0)), *events], axis=1))

    def simulate(self, partner: str) -> tuple[SimulatedYears, Floats]:
        """The partner's simulated years, and the gross cost of disability in each."""
        close, own = self.population.close, self.segments[self.segments["partner"] == partner]
        settings, seed = close.settings.studies.reinsurance, close.settings.seed
        # Totals have no lives to draw claims from: theirs are taken as certain.
        claims = np.tile(own["claims_incurred"] * own["is_from_totals"], (settings.years, 1))
        over_retention = np.zeros((settings.years, len(self.retentions)))
        observed_claims = (
            self.experience[self.experience["partner"] == partner].groupby("cover")["claims"].sum()
        )
        volatilities = {str(cover): value for cover, value in settings.volatility.items()}
        for cover, at_risk in self.risks[partner].at_risk.items():
            error = parameter_error(observed_claims.get(cover, 0), settings.prior_uncertainty)
            factors = rate_factors(error, settings.years, self.rng("rate", partner, cover))
            volatility = volatilities.get(cover, settings.other_volatility)
            factors *= rate_factors(volatility, settings.years, self.rng("cycle", cover))
            key, spells = root_key(seed, "years", partner, cover), self.population.spells
            cost, recovered = simulate_years(
                at_risk, spells, factors, self.retentions, len(own), key
            )
            claims, over_retention = claims + cost, over_retention + recovered
        terms, first = self.population.portfolio.charge_terms, month_of(close.valuation_date) + 1
        years = _net_years(own, claims, over_retention, terms, first)
        return years, claims @ (own["cover"] == "disability").to_numpy()

    def rng(self, *names: str) -> np.random.Generator:
        return np.random.default_rng(int(root_key(self.population.close.settings.seed, *names)))

    def _risks(self) -> Iterator[tuple[str, PartnerRisks]]:
        population, cells = self.population, self.population.portfolio.cells
        volumes = population.first_year_volumes()
        terms = self.segments.iloc[cells["segment"]].reset_index()
        by_cell = pd.DataFrame(
            {
                "kind": terms["cover"]
                .astype("str")
                .replace("accidental_death", "death")
                .astype("category"),
                "slot": terms["slot"],
                "retained": 1 - terms["quota_share"],
            }
        )
        in_force_projection, sales_projection = (
            population.projection(new_business=new) for new in (False, True)
        )
        with (
            population.sharded(new_business=False) as in_force,
            population.sharded(new_business=True) as sales,
        ):
            for partner in sorted(set(self.segments["partner"])):
                frames = [
                    year_risks(lives, in_force_projection) for _, lives in in_force.of(partner)
                ]
                for _, lives in sales.of(partner) if partner in volumes else ():
                    new = year_risks(lives, sales_projection)
                    new[["exposure_years", "count"]] *= volumes[partner]
                    frames.append(new.assign(life=-1 - new["life"]))
                if not frames:
                    yield (
                        partner,
                        PartnerRisks({}, pd.DataFrame(columns=["exposure_years", "count", "cost"])),
                    )
                    continue
                risks = (
                    pd.concat(frames).join(by_cell, on="cell").sort_values("life", kind="stable")
                )
                at_risk = {
                    str(kind): LivesAtRisk.of(rows, population.spells)
                    for kind, rows in risks.groupby("kind")
                }
                disabled = risks[risks["kind"] == "disability"]
                disabled = disabled.assign(cost=disabled["count"] * disabled["size"])
                by_age = disabled.groupby("age")[["exposure_years", "count", "cost"]].sum()
                yield partner, PartnerRisks(at_risk, by_age)


def _net_years(
    segments: pd.DataFrame,
    claims: Floats,
    over_retention: Floats,
    terms: ChargeTerms,
    first_month: int,
) -> SimulatedYears:
    """The years net of quota share. Profit share is taken as if they were calendar years."""
    flows = {name: segments[name].to_numpy(float) for name in FLOWS}
    flows |= {
        "claims_incurred": claims,
        "ceded_claims": claims * segments["quota_share"].to_numpy(),
    }
    opening = np.full(len(segments), first_month)
    accounts, shares, ceded = terms.account_shares(segments["segment"].to_numpy(), opening, 12)
    rates = terms.accounts["profit_share_rate"].to_numpy(float)[accounts]
    shared = np.maximum(result_before_profit_share(flows) @ shares, 0) * rates
    earned, equally = flows["earned_premium"], quotient(ceded.sum(axis=0), shares.sum(axis=0))
    totals = {name: amounts.sum(axis=-1) for name, amounts in flows.items()}
    totals["profit_share"] = shared.sum(axis=-1)
    totals["ceded_profit_share"] = shared @ portion(earned @ ceded, earned @ shares, equally)
    net = net_of_reinsurance(totals)
    return SimulatedYears(
        net["earned_premium"], net["claims_incurred"], result(net), over_retention
    )
