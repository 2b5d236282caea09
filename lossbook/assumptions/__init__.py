"""Assumptions: from settings, rate tables and experience to the basis that a projection runs on.

A basis is a full set of assumptions. The standard basis is the one that the settings give; the
experience basis adjusts it by the book's own claims and lapses.
"""

from lossbook.assumptions.basis import Basis, Decrement
from lossbook.assumptions.builder import standard_basis
from lossbook.assumptions.standard import standard_claim_months
from lossbook.assumptions.tables import RateTables

__all__ = ["Basis", "Decrement", "RateTables", "standard_basis", "standard_claim_months"]
