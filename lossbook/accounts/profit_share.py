"""Profit share: each account accrues its rate of the calendar year's profit to date."""

from collections.abc import Iterable, Mapping

import numpy as np

from lossbook.accounts.ratios import MIN_PREMIUM
from lossbook.accounts.terms import ChargeTerms
from lossbook.core.arrays import Floats, Ints


def year_to_date(results: Floats, carry_losses_forward: bool) -> Floats:
    """The balance of each account after each month. `results` is [..., year, month]."""
    to_date = np.cumsum(results, axis=-1)
    if carry_losses_forward:
        for year in range(1, to_date.shape[-2]):
            to_date[..., year, :] += np.minimum(to_date[..., year - 1, -1:], 0)
    return to_date


def accrued_profit_share(results: Floats, carry_losses_forward: bool = False) -> Floats:
    """Each month's change in the year-to-date profit, floored at 0, on which profit share is due.

    `results` is the result before profit share, as [..., year, month].

    >>> accrued_profit_share(np.array([[100.0, -150, 80]])).tolist()
    [[100.0, -100.0, 30.0]]
    """
    return np.diff(np.maximum(year_to_date(results, carry_losses_forward), 0), axis=-1, prepend=0)


def with_inherited_losses(
    results: Floats, inheritances: Iterable[tuple[int, int, int, int]], carry_losses_forward: bool
) -> Floats:
    """`results`, as [..., account, year, month], with each closed account's loss given to its heir.

    An inheritance is (year, month, closed account, heir), by position. A profit stays where it was
    shared.
    """
    results = results.copy()
    for year, month, closed, heir in inheritances:
        if 0 <= year < results.shape[-2]:
            balance = year_to_date(results[..., closed, :, :], carry_losses_forward)[
                ..., year, month
            ]
            results[..., heir, year, month] += np.minimum(balance, 0)
    return results


def portion(earned: Floats, of_account: Floats, otherwise: Floats) -> Floats:
    """The share of an account's profit share that falls on some of the premium that it earned."""
    shares = np.full(np.broadcast(earned, of_account).shape, otherwise, dtype=float)
    return np.divide(earned, of_account, out=shares, where=np.abs(of_account) > MIN_PREMIUM)


class ShareAccounts:
    """The profit-share accounts over the calendar years of some `months`.

    Arrays are [account, month], from the first January. `pieces` have an `account` and a `month`.
    """

    def __init__(self, months: Ints, terms: ChargeTerms, carry: bool) -> None:
        self.accounts, self.inheritances, self.carry = terms.accounts, terms.inheritances, carry
        self.rates = self.accounts["profit_share_rate"].to_numpy(float)
        self.january = months.min() // 12 * 12
        self.months = (months.max() // 12 + 1) * 12 - self.january

    def slots(self, pieces: Mapping[str, np.ndarray]) -> Ints:
        return pieces["account"] * self.months + pieces["month"] - self.january

    def totals(self, pieces: Mapping[str, np.ndarray], amounts: Floats) -> Floats:
        totals = np.bincount(self.slots(pieces), amounts, len(self.accounts) * self.months)
        return totals.astype(float).reshape(-1, self.months)

    def balances(self, results: Floats, before: float = np.inf) -> Floats:
        """The year to date after each month, with the losses inherited `before` a month."""
        return year_to_date(self._by_year(results, before), self.carry).reshape(results.shape)

    def profit_share(self, results: Floats) -> Floats:
        profit = accrued_profit_share(self._by_year(results), self.carry)
        return profit.reshape(results.shape) * self.rates[:, None]

    def workings(self, results: Floats) -> dict[str, Floats]:
        """The steps from `results` to `profit_share`, as a partner's statement shows them.

        A balance is the running sum of the year's results, its loss brought forward and the losses
        transferred. An account that closes passes its loss on, and has nothing after that.
        """
        by_year = self._by_year(results)
        balance = year_to_date(by_year, self.carry)
        brought_forward = np.zeros_like(balance)
        brought_forward[..., 0] = balance[..., 0] - by_year[..., 0]
        balance, brought_forward = (a.reshape(results.shape) for a in (balance, brought_forward))
        transferred = by_year.reshape(results.shape) - results
        for month, closed, _ in self.inheritances:
            if 0 <= (at := month - self.january) < self.months:
                loss = min(balance[closed, at], 0)
                transferred[closed, at] -= loss
                balance[closed, at:] = balance[closed, at] - loss
                balance[closed, (at // 12 + 1) * 12 :] = brought_forward[closed, at + 1 :] = 0
        return {
            "result": results,
            "loss_brought_forward": brought_forward,
            "loss_transferred": transferred,
            "balance": balance,
            "profit_share": self.profit_share(results),
        }

    def _by_year(self, results: Floats, before: float = np.inf) -> Floats:
        inheritances = [
            ((month - self.january) // 12, month % 12, closed, heir)
            for month, closed, heir in self.inheritances
            if month < before
        ]
        by_year = results.reshape(len(self.accounts), -1, 12)
        return with_inherited_losses(by_year, inheritances, self.carry)
