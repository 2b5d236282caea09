"""IBNR (claims incurred but not reported): triangles, chain ladder, Bornhuetter-Ferguson, Mack."""

from lossbook.reserving.ibnr import Unreported, unreported_claims
from lossbook.reserving.triangles import ChainLadder, chain_ladder, share_reported, triangle

__all__ = [
    "ChainLadder",
    "Unreported",
    "chain_ladder",
    "share_reported",
    "triangle",
    "unreported_claims",
]
