"""Decrements: how deaths and lapses reduce the covers in force, month by month.

`death_rate` and `lapse_rate` are each the month's probability as if the other did not exist. Both
are spread evenly over the month. Each function takes numbers or arrays, and the kernels are
compiled from these very lines.

>>> month = dict(in_force=1000, death_rate=0.01, lapse_rate=0.1)
>>> round(deaths(**month), 1), round(lapses(**month), 1), round(survivors(**month), 1)
(9.5, 99.5, 891.0)
"""

from lossbook.core.arrays import Values
from lossbook.core.compiled import inlined


@inlined
def rate_over(rate: Values, periods: Values) -> Values:
    """The probability over `periods` at a constant force: 1/12 makes a yearly rate monthly.

    >>> round(rate_over(0.19, periods=0.5), 9)
    0.1
    """
    return 1 - (1 - rate) ** periods


@inlined
def either(one: Values, other: Values) -> Values:
    """The probability of at least one of two independent events, such as two borrowers' deaths.

    >>> round(either(0.1, 0.2), 9)
    0.28
    """
    return one + other - one * other


@inlined
def deaths(in_force: Values, death_rate: Values, lapse_rate: Values) -> Values:
    """Deaths in the month. Those who lapse are exposed for half of it."""
    return in_force * death_rate * (1 - lapse_rate / 2)


@inlined
def lapses(in_force: Values, death_rate: Values, lapse_rate: Values) -> Values:
    """Lapses in the month. Those who die are exposed for half of it."""
    return in_force * lapse_rate * (1 - death_rate / 2)


@inlined
def survivors(in_force: Values, death_rate: Values, lapse_rate: Values) -> Values:
    """Those still in force at the month's end: `in_force` less deaths and lapses."""
    return in_force * (1 - death_rate) * (1 - lapse_rate)


@inlined
def exposure_years(opening: Values, closing: Values, months_covered: Values) -> Values:
    """The mean of the opening and closing covers in force, times the time covered, in years."""
    return (opening + closing) / 2 * months_covered / 12
