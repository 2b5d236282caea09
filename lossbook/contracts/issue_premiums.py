"""Recovering the premium instalment at issue, for lenders who send the current instalment."""

from datetime import date

import numpy as np

from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.schedule import contract, instalment_before, share_of_first_premium
from lossbook.core.arrays import Floats
from lossbook.core.compiled import kernel
from lossbook.core.timescale import days, position


def share_of_first_instalment(covers: Covers, terms: Terms, valuation_date: date) -> Floats:
    """Each cover's latest instalment over its first. It is 1 where premiums are level."""
    shares = np.ones(len(covers.cell))
    _fill(covers, terms, int(days(valuation_date)), shares)
    return shares


@kernel
def _fill(covers: Covers, terms: Terms, valuation: int, shares: Floats) -> None:
    for i in range(len(shares)):
        c = contract(covers, terms, i, 0)
        latest = instalment_before(c, position(min(covers.exit_date[i], valuation) + 1))
        shares[i] = share_of_first_premium(c, latest)
