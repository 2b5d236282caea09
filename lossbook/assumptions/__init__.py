"""Standard assumptions: from settings and rate tables to the arrays that a projection runs on."""

from lossbook.assumptions.standard import standard_basis, standard_claim_months
from lossbook.assumptions.tables import RateTables

__all__ = ["RateTables", "standard_basis", "standard_claim_months"]
