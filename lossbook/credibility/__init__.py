"""Credibility: how much weight a scheme's own experience gets, against that of its peers.

A panel is a data frame of observations by risk and period. A node is one risk at one level of the
hierarchy, such as a scheme or a partner, and a leaf is a node of the lowest level.
"""

from lossbook.credibility.hierarchy import CredibilityFit, fit_credibility
from lossbook.credibility.regression import TrendFit, fit_trend
from lossbook.credibility.variances import credibility_factor

__all__ = [
    "CredibilityFit",
    "TrendFit",
    "credibility_factor",
    "fit_credibility",
    "fit_trend",
]
