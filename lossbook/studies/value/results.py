"""A partner's yearly accounts on each path, from its simulated or projected flows."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
import pandas as pd

from lossbook.accounts.charges import unit_expenses
from lossbook.accounts.commission import commission, invested_premium, opening_unearned
from lossbook.accounts.ratios import result_before_profit_share
from lossbook.core.arrays import Floats, Ints
from lossbook.settings.projection import ExpenseSettings
from lossbook.studies.simulation import state
from lossbook.studies.simulation.state import SimulatedFlows, SimulationModel
from lossbook.studies.value.terms import YearlyTerms

#: What makes up the result before profit share and tax, with its sign.
ITEMS = {
    "premium": 1,
    "investment_income": 1,
    "claims": -1,
    "commission": -1,
    "expenses": -1,
    "reinsurance": -1,
}


@dataclass(frozen=True)
class PartnerResults:
    """One partner's accounts before profit share. Paths are the first axis of every array."""

    shareable: Floats  # [path, account, year], premium less claims, commission and expenses
    present: Floats  # [path, item], present values of ITEMS
    earned: Floats  # [path, year]
    pv_earned: Floats
    net_earned: Floats
    reserves: Floats  # [path, year], for claims, at the year's end
    net_reserves: Floats
    lives: Floats  # [path, year, state]
    #: As [path, account, year], for just the accounts that cede profit share: their earned premium,
    #: and that premium times the reinsurer's quota of the profit share.
    ceding_earned: Floats
    ceding_quota_earned: Floats

    def __add__(self, other: Self) -> Self:
        """The sum, path by path. A result with a single path is added to every path."""
        return type(self)(*(a + b for a, b in zip(self._arrays(), other._arrays(), strict=True)))

    @classmethod
    def stacked(cls, batches: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(b._arrays() for b in batches), strict=True)))

    def times(self, volume: float) -> Self:
        """For `volume` times as many lives: means scale by it, deviations by its square root."""
        means = [a.mean(axis=0) for a in self._arrays()]
        pairs = zip(self._arrays(), means, strict=True)
        return type(self)(*(mean * volume + (a - mean) * volume**0.5 for a, mean in pairs))

    def _arrays(self) -> list[Floats]:
        return [getattr(self, field.name) for field in fields(self)]


@dataclass(frozen=True)
class Charges:
    """One partner's commission, expense and quota share terms, which turn flows into results."""

    terms: YearlyTerms
    expenses: ExpenseSettings
    prices: Floats  # [path, year], the price index of expenses
    inflate_expense_rate: bool

    def on_paths(self, paths: range) -> Self:
        return replace(self, prices=self.prices[paths.start : paths.stop])

    def on_average(self) -> Self:
        """With the mean price index, as one path."""
        return replace(self, prices=self.prices.mean(axis=0, keepdims=True))

    def zero_results(self) -> PartnerResults:
        return self.results(np.empty(0, int), SimulatedFlows.zeros(0, *self.prices.shape))

    def results(self, segments: Ints, flows: SimulatedFlows) -> PartnerResults:
        paths, years = self.prices.shape
        shareable = np.zeros((paths, len(self.terms.accounts), years))
        present = np.zeros((paths, len(ITEMS)))
        totals = np.zeros((5, paths, years))
        ceding = self.terms.mean_quotas.any(axis=1)
        ceding_earned, quota_earned = np.zeros((2, paths, ceding.sum(), years))
        places = self.terms.segments.get_indexer(segments)
        for place, premiums, claims in zip(places, flows.premiums, flows.claims, strict=True):
            terms = {name: by_year[place] for name, by_year in self.terms.rates.items()}
            earned, pv_earned, policies, pv_policies, income, clawed, pv_clawed = np.moveaxis(
                premiums, 2, 0
            )
            incurred, pv_incurred, handled, pv_handled, claim_income, reserves = np.moveaxis(
                claims, 2, 0
            )
            rate, ceded = terms["total_commission_rate"], terms["quota_share"]
            expenses = self._expenses(terms["expense_rate"], earned, policies, handled, incurred)
            result = result_before_profit_share(
                {
                    "earned_premium": earned,
                    "claims_incurred": incurred,
                    "commission": commission(rate, earned, clawed),
                    "expenses": expenses,
                }
            )
            shares = self.terms.account_shares[place]
            for account in np.flatnonzero(shares.any(axis=1)):
                shareable[:, account] += result * shares[account]
            ceding_earned += earned[:, None] * shares[ceding]
            quota_earned += earned[:, None] * self.terms.ceded_shares[place, ceding]

            income = invested_premium(rate, income) + claim_income
            kept_by_reinsurer = pv_earned * (1 - terms["reinsurance_commission_rate"])
            items = [
                pv_earned,
                income,
                pv_incurred,
                commission(rate, pv_earned, pv_clawed),
                self._expenses(
                    terms["expense_rate"], pv_earned, pv_policies, pv_handled, pv_incurred
                ),
                ceded * (kept_by_reinsurer + income - pv_incurred),
            ]
            present += np.sum(items, axis=2).T
            totals += [earned, pv_earned, earned * (1 - ceded), reserves, reserves * (1 - ceded)]
        earned, pv_earned, net_earned, reserves, net_reserves = totals
        return PartnerResults(
            shareable,
            present,
            earned,
            pv_earned,
            net_earned,
            reserves,
            net_reserves,
            flows.lives,
            ceding_earned,
            quota_earned,
        )

    def _expenses(
        self, rate: Floats, earned: Floats, policies: Floats, handled: Floats, incurred: Floats
    ) -> Floats:
        amounts = unit_expenses(self.expenses, policies, handled, incurred)
        on_premium = rate * earned * (self.prices if self.inflate_expense_rate else 1)
        return on_premium + amounts * self.prices


def expected_flows(
    projected: pd.DataFrame, patterns: list[Floats], segments: Ints, model: SimulationModel
) -> SimulatedFlows:
    """The deterministic projection as one path. Its `month` counts from 0, after the close."""
    timeline, rows = model.timeline, projected.assign(opening=opening_unearned(projected))
    earned, policies, count, incurred, clawed, closing, opening = (
        _grid(rows, column, segments, len(timeline.year))
        for column in (
            "earned_premium",
            "policy_years",
            "claim_count",
            "claims_incurred",
            "clawback_premium",
            "unearned_premium",
            "opening",
        )
    )
    mean_unearned = (opening + closing) / 2
    flows = SimulatedFlows.zeros(len(segments), 1, len(timeline.december))
    premiums, claims = flows.premiums[:, 0], flows.claims[:, 0]
    for out, nominal, present, monthly in (
        (premiums, state.EARNED, state.PV_EARNED, earned),
        (premiums, state.POLICY_YEARS, state.PV_POLICY_YEARS, policies),
        (premiums, state.CLAWED, state.PV_CLAWED, clawed),
        (claims, state.INCURRED, state.PV_INCURRED, incurred),
        (claims, state.HANDLED, state.PV_HANDLED, count),
    ):
        out[..., nominal] = timeline.by_year(monthly)
        out[..., present] = timeline.by_year(monthly * timeline.discount)
    premiums[..., state.PREMIUM_INCOME] = timeline.by_year(mean_unearned * timeline.income)
    claims[..., state.CLAIM_INCOME] = timeline.by_year(incurred * model.claim_income[segments])
    for out, monthly, segment in zip(claims, incurred, segments, strict=True):
        unpaid = np.convolve(monthly, 1 - np.cumsum(patterns[segment]))
        out[:, state.RESERVES] = unpaid[timeline.december]
    return flows


def opening_reserve_flows(
    payments: pd.DataFrame, segments: Ints, model: SimulationModel
) -> SimulatedFlows:
    """The run-off of the claim reserves held at the close, as one path.

    `payments` gives the `amount` paid by segment and month.
    """
    timeline = model.timeline
    paid = _grid(payments, "amount", segments, len(timeline.year))
    opening = np.cumsum(paid[:, ::-1], axis=1)[:, ::-1]
    flows = SimulatedFlows.zeros(len(segments), 1, len(timeline.december))
    flows.claims[:, 0, :, state.RESERVES] = (opening - paid)[:, timeline.december]
    income = (opening - paid / 2) * timeline.income
    flows.claims[:, 0, :, state.CLAIM_INCOME] = timeline.by_year(income)
    return flows


def _grid(rows: pd.DataFrame, column: str, segments: Ints, months: int) -> Floats:
    """[segment, month], for the `segments` given."""
    place = pd.Index(segments).get_indexer(rows["segment"])
    own, grid = place >= 0, np.zeros((len(segments), months))
    np.add.at(
        grid, (place[own], rows["month"].to_numpy(int)[own]), rows[column].to_numpy(float)[own]
    )
    return grid
