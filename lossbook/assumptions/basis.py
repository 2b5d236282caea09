"""The assumptions that a projection runs on, as arrays by cell.

A cell is a scheme, cover, loan type, sex and smoker status: covers of one cell differ only by
their dates and amounts.
"""

from dataclasses import dataclass

from lossbook.core.arrays import Floats, Ints

#: Where one payment pattern must stand for a segment's claims, it is the mean over these ages.
WORKING_AGES = slice(25, 65)


@dataclass(frozen=True)
class Decrement:
    """Yearly rates of death or of claim, as arrays with a row per cell.

    The standard rate is `by_age * selection * (1 + trend) ** (years since Basis.year)`. `by_age`
    has ages 0 to 120, and `selection` policy years 0 to 40. `multiplier` is the experience
    multiplier, 1 on the standard basis: it scales a claim frequency, or the force of mortality.
    """

    by_age: Floats  # [cell, AGES], usage and loadings included
    selection: Floats  # [cell, POLICY_YEARS]
    trend: Floats  # [cell]
    multiplier: Floats  # [cell], the experience multiplier k


@dataclass(frozen=True)
class Basis:
    """A set of projection assumptions: mortality, claim incidence, lapses and claim payments.

    Get one from `standard_basis`, or a close's from `lossbook.steps.assumptions.basis.load_basis`.
    Arrays by cell follow the rows of the cells that the basis was built for.

    - `year`: the calendar year in which the trends' factor is 1.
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
