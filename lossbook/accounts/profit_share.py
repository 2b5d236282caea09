"""Profit share: each account accrues its rate of the calendar year's profit to date."""

from collections.abc import Iterable

import numpy as np

from lossbook.core.arrays import Floats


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
