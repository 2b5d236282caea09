"""Credibility: how far to believe a scheme's own experience against that of its peers."""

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
