"""Pricing: pure and commercial rates, reserves and business plans.

It uses the same assumptions, loan arithmetic and projection as the close.
"""

from lossbook.pricing.flows import YearlyFlows, yearly_flows
from lossbook.pricing.formulas import balancing_factor, commercial_rate, increasing_risk_reserve
from lossbook.pricing.pure import pure_premium_rate
from lossbook.pricing.quote import Quote, price_tender
from lossbook.settings.tender import CoverTerms, Loadings, PremiumForm, Tender

__all__ = [
    "CoverTerms",
    "Loadings",
    "PremiumForm",
    "Quote",
    "Tender",
    "YearlyFlows",
    "balancing_factor",
    "commercial_rate",
    "increasing_risk_reserve",
    "price_tender",
    "pure_premium_rate",
    "yearly_flows",
]
