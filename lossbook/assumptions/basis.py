"""The assumptions that a projection runs on, as arrays by cell.

A cell is a scheme, cover, loan type, sex and smoker status: covers of one cell differ only by
their dates and amounts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lossbook.core.arrays import Floats, Ints

#: Where one payment pattern must stand for a segment's claims, it is the mean over these ages.
WORKING_AGES = slice(25, 65)


@dataclass(frozen=True)
class Decrement:
    """Yearly rates of death or of claim, as arrays with a row per cell.

    The standard rate is `by_age * selection * (1 + trend) ** (years since Basis.year)`. `by_age`
    has ages 0 to 120, and `selection` policy years 0 to 40. `multiplier` is the experience
    multiplier, 1 on the standard basis: it scales a claim frequency, or the force of mortality.

    `year_factors` multiply the rate too. They have an odd number of columns, one per calendar year,
    with `Basis.year` in the middle. The first and the last hold beyond them.
    """

    by_age: Floats  # [cell, AGES], usage and loadings included
    selection: Floats  # [cell, POLICY_YEARS]
    trend: Floats  # [cell]
    multiplier: Floats  # [cell], the experience multiplier k
    year_factors: Floats = field(default_factory=lambda: np.ones((1, 1)))  # [cell, year]

    def take(self, rows: Ints) -> "Decrement":
        """The rates whose cell `c` is cell `rows[c]` of these."""
        factors = np.broadcast_to(self.year_factors, (len(self.by_age), self.year_factors.shape[1]))
        parts = (self.by_age, self.selection, self.trend, self.multiplier, factors)
        return Decrement(*(part[rows] for part in parts))

    def calendar_factors(self, years_on: Ints) -> Floats:
        """By cell, the trend times the year factor, at each of `years_on` from `Basis.year`."""
        return self._year_factors(years_on) * (1.0 + np.reshape(self.trend, (-1, 1))) ** years_on

    def _year_factors(self, years_on: Ints) -> Floats:
        reach = self.year_factors.shape[1] // 2
        return self.year_factors[:, np.clip(years_on, -reach, reach) + reach]


def stacked(decrements: Sequence[Decrement]) -> Decrement:
    """The cells of several decrements of one `Basis.year`, end to end."""
    whole = [d.take(np.arange(len(d.by_age))) for d in decrements]
    reach = max(d.year_factors.shape[1] for d in whole) // 2
    years_on = np.arange(-reach, reach + 1)
    parts = [
        (d.by_age, d.selection, d.trend, d.multiplier, d._year_factors(years_on)) for d in whole
    ]
    return Decrement(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Basis:
    """A set of projection assumptions: mortality, claim incidence, lapses and claim payments.

    Get one from `standard_basis`, or a close's from `lossbook.steps.assumptions.basis.load_basis`.
    Arrays by cell follow the rows of the cells that the basis was built for.

    - `year`: the calendar year whose rates `by_age` holds.
    - `mortality`: a decrement on every cover, and the claim rate of death covers.
    - `incidence`: accepted claims per year of exposure. It is not used for death covers.
    - `lapse`: yearly lapse rates, by cell and policy year.
    - `payments`: the months of benefit that a claim is expected to be paid in each month from its
      event, if the cover lasts that long. It is [1] for a lump sum and [1, 1, 0.5] for 2.5 months,
      padded with zeros, times any payout factor. Cell `c` at `age` has `payments[curve[c], age]`.
    - `waived`: by cell, the share of periodic premiums waived because the insured is on claim.
    """

    year: int
    mortality: Decrement
    incidence: Decrement
    lapse: Floats  # [cell, POLICY_YEARS]
    payments: Floats  # [curve, AGES, month]
    curve: Ints  # [cell], a row of `payments`
    waived: Floats  # [cell]
