"""The expected number and cost of a month's claims.

The claims of a death cover are the `deaths` of `decrements`. Each function takes numbers or arrays,
and the kernels are compiled from these very lines.
"""

from lossbook.core.arrays import Values
from lossbook.core.compiled import inlined


@inlined
def claim_count(
    in_force: Values, frequency: Values, months_at_risk: Values, lapse_rate: Values
) -> Values:
    """`frequency` is accepted claims per year of exposure. Lapses leave mid-month.

    >>> round(claim_count(in_force=1000, frequency=0.024, months_at_risk=1, lapse_rate=0.1), 9)
    1.9
    """
    return in_force * frequency * months_at_risk / 12 * (1 - lapse_rate / 2)


@inlined
def claim_cost(claims: Values, benefit: Values, months_paid: Values) -> Values:
    """Frequency times severity. For a lump sum, `months_paid` is the share of it that is paid.

    >>> claim_cost(claims=2, benefit=400, months_paid=5.5)
    4400.0
    """
    return claims * benefit * months_paid
