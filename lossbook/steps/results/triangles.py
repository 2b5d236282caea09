"""The triangles of claims paid and incurred, by accident year and development year."""

from lossbook.close import Close
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.steps.history.previous_close import previous_tables

_PREVIOUS = ("schemes", "deliveries", "claims", "claim_reserves", "claims_at_year_ends")


def write_triangle(close: Close) -> None:
    """Write `claims_triangle`, and `claims_at_year_ends`, which each close hands on to the next."""
    with previous_tables(close, *_PREVIOUS) as month:
        close.build("claims_at_year_ends", previous_month=month)
    close.build("claims_triangle", monthly=list(MONTHLY_COVERS))
