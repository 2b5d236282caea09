"""PVFP (present value of future profits), and the costs deducted from it to give VIF."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.accounts.profit_share import accrued_profit_share, portion, with_inherited_losses
from lossbook.core.arrays import Floats
from lossbook.settings.studies import CapitalSettings
from lossbook.studies.simulation.timeline import Timeline
from lossbook.studies.value.results import ITEMS, PartnerResults

#: The step of the finite difference that gives profit share's slope at the mean result.
_DIFFERENCE_STEP = 1e-6


@dataclass(frozen=True)
class Valuer:
    """Computes one partner's PVFP, costs of capital and value in force (VIF) from its results."""

    timeline: Timeline
    share_rates: Floats  # [profit-share account]
    #: By account, the year-to-date result before profit share, with any loss carried forward.
    opening_result: Floats
    carry_losses_forward: bool
    opening_net_reserves: float
    tax_rate: float
    capital: CapitalSettings
    #: As in `YearlyTerms`.
    inheritances: Sequence[tuple[int, int, int]] = ()
    #: `YearlyTerms.mean_quotas`. By default, no profit share is ceded.
    mean_quotas: Floats | None = None

    def profit_share(self, shareable: Floats) -> Floats:
        """Profit share as [path, year], from results before it as [path, account, year]."""
        return self._by_account(shareable).sum(axis=1)

    def _by_account(self, shareable: Floats) -> Floats:
        # Each year has two steps: what came before the close, and what comes after it.
        results, carry = np.zeros((*shareable.shape, 2)), self.carry_losses_forward
        results[:, :, 0, 0], results[..., 1] = self.opening_result, shareable
        inheritances = [(year, 1, closed, heir) for year, closed, heir in self.inheritances]
        accrued = accrued_profit_share(with_inherited_losses(results, inheritances, carry), carry)
        return accrued[..., 1] * self.share_rates[:, None]

    def value(self, results: PartnerResults) -> pd.DataFrame:
        """A row per path; the column means are the values. Partners' rows add up to the book's.

        In `pvfp`, profit share is taken on the mean result, and linearised around it for each path.
        That leaves the mean unchanged and gives the right standard error.
        """
        discount, mean = self._yearly_discount(results), results.shareable.mean(0, keepdims=True)
        weights = np.array([np.ones_like(mean[0]), self._quotas(results)]) * discount

        def present(shareable: Floats) -> Floats:
            """As [gross or ceded, path]."""
            return np.einsum("pay,way->wp", self._by_account(shareable), weights)

        stepped = present(mean + _DIFFERENCE_STEP * (results.shareable - mean))
        slope = (stepped - stepped.mean(axis=1, keepdims=True)) / _DIFFERENCE_STEP
        shared, ceded = present(mean) + slope
        by_path, ceded_by_path = present(results.shareable)

        values = pd.DataFrame(results.present, columns=[f"pv_{item}" for item in ITEMS])
        kept = shared - ceded
        profit = results.present @ np.array(list(ITEMS.values())) - kept
        values = values.assign(
            pv_reinsurance=values["pv_reinsurance"] - ceded,
            pv_profit_share=shared,
            pv_tax=self.tax_rate * profit,
            pvfp=(1 - self.tax_rate) * profit,
            profit_share_option_cost=(1 - self.tax_rate) * (by_path - ceded_by_path - kept),
            **self._capital(results),
        )
        costs = values[["profit_share_option_cost", "frictional_cost", "non_hedgeable_risk_cost"]]
        return values.assign(vif=values["pvfp"] - costs.sum(axis=1))

    def _quotas(self, results: PartnerResults) -> Floats:
        """As [account, year], the share of profit share that is ceded, by earned premium."""
        quotas = np.zeros(results.shareable.shape[1:])
        if self.mean_quotas is not None:
            ceding = self.mean_quotas.any(axis=1)
            quotas[ceding] = portion(
                results.ceding_quota_earned.mean(axis=0),
                results.ceding_earned.mean(axis=0),
                self.mean_quotas[ceding],
            )
        return quotas

    def _yearly_discount(self, results: PartnerResults) -> Floats:
        """By year, the discount factor of profit share, which accrues as premium is earned."""
        timeline = self.timeline
        evenly = timeline.by_year(timeline.discount) / (12 * timeline.lengths)
        earned, present = results.earned.mean(axis=0), results.pv_earned.mean(axis=0)
        return np.divide(present, earned, out=evenly, where=earned > 1e-6)

    def _capital(self, results: PartnerResults) -> dict[str, float]:
        """Required capital and its costs. It is set at each year's start, on the mean path."""
        timeline, capital = self.timeline, self.capital
        premium = results.net_earned.mean(axis=0) / timeline.lengths
        reserves = np.append(self.opening_net_reserves, results.net_reserves.mean(axis=0)[:-1])
        required = np.maximum(capital.of_premium * premium + capital.of_reserves * reserves, 0)
        years_held = required @ timeline.by_year(timeline.discount) / 12
        returns = required @ timeline.by_year(timeline.income)
        managing = (1 - self.tax_rate) * capital.investment_cost * years_held
        return {
            "required_capital": required[0],
            "frictional_cost": self.tax_rate * returns + managing,
            "non_hedgeable_risk_cost": capital.cost_of_risk * years_held,
        }


def standard_error(by_path: pd.Series) -> float:
    """The Monte Carlo standard error of the mean of `by_path`."""
    return float(by_path.std() / np.sqrt(len(by_path)))
