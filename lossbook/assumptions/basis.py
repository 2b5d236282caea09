"""The assumptions that a projection runs on, as arrays by cell.

A cell is a scheme, cover, loan type, sex and smoker status: covers of one cell differ only by
their dates and amounts.
"""

from dataclasses import dataclass

from lossbook.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Decrement:
    """A yearly rate for each cell: `by_age * selection * (1 + trend) ** years since Basis.year`."""

    by_age: Floats  # [cell, AGES], usage and loadings included
    selection: Floats  # [cell, POLICY_YEARS]
    trend: Floats  # [cell]
    multiplier: Floats  # [cell], the experience multiplier k


@dataclass(frozen=True)
class Basis:
    """Row `c` of every array belongs to row `c` of the cells that the basis was built for."""

    #: The calendar year in which the trends' factor is 1.
    year: int
    #: Thins every cover, and is the claim rate of death covers.
    mortality: Decrement
    #: Accepted claims per year of exposure. Not used for death covers.
    incidence: Decrement
    lapse: Floats  # [cell, POLICY_YEARS]
    #: Benefits that a claim is expected to be paid in each month from its event, if the cover
    #: lasts that long: [1] for a lump sum, [1, 1, 0.5] for 2.5 months. Padded with zeros.
    payments: Floats  # [curve, AGES, month]
    curve: Ints  # [cell], a row of `payments`
    #: Share of periodic premiums waived because the insured is on claim.
    waived: Floats  # [cell]
