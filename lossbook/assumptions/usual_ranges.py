"""The range in which each assumption usually lies.

The ranges are wide, and taken from no study: they are there to catch a slip of unit, such as 2.5
written for 2.5%. A value of 0 is always taken as meant.
"""

from collections.abc import Mapping
from typing import NamedTuple

from lossbook.settings.assumptions import CredibilitySettings, Forced, Rates
from lossbook.settings.experience import ReservingSettings
from lossbook.settings.projection import (
    AccountSettings,
    ExpenseSettings,
    NewBusinessSettings,
    Thresholds,
)
from lossbook.settings.rates import AdjustedRate, BaseRate, Incidence
from lossbook.settings.scenarios import Shock
from lossbook.settings.section import Section
from lossbook.settings.studies import (
    CapitalSettings,
    ClaimLapseSettings,
    InflationSettings,
    ReinsuranceSettings,
    TreatySettings,
    ValueSettings,
)
from lossbook.settings.tender import CoverTerms, PlanSettings, Tender
from lossbook.settings.tender_portfolio import Category, PortfolioSettings, SalesSettings

#: The ranges of claim rates hold up to this age. Past it their top doubles every `DOUBLING_YEARS`.
OLDER_FROM, DOUBLING_YEARS = 60, 7


class Usual(NamedTuple):
    """A range. Without a `unit`, it is of a fraction that may be written as a percentage."""

    least: float
    most: float
    unit: str = ""

    def most_at(self, age: int | None) -> float:
        if age is None or age <= OLDER_FROM:
            return self.most
        return min(1, self.most * 2 ** ((age - OLDER_FROM) / DOUBLING_YEARS))


FREQUENCY = {
    "death": Usual(0.00005, 0.05),
    "accidental_death": Usual(0.00001, 0.005),
    "permanent_disability": Usual(0.00002, 0.05),
    "critical_illness": Usual(0.0001, 0.06),
    "disability": Usual(0.001, 0.3),
    "unemployment": Usual(0.001, 0.25),
    "hospitalisation": Usual(0.0005, 0.3),
    "invalidity": Usual(0.00002, 0.05),
    "partial_invalidity": Usual(0.00001, 0.05),
}
CLAIM_MONTHS = {
    "disability": Usual(0.25, 84, "months"),
    "unemployment": Usual(0.5, 24, "months"),
    "hospitalisation": Usual(0.02, 4, "months"),
    "invalidity": Usual(12, 600, "months"),
    "partial_invalidity": Usual(12, 600, "months"),
}
_FACTOR, _GROWTH, _INTEREST = Usual(0.02, 4), Usual(-1, 0.75), Usual(-0.03, 0.15)
_STRESS, _CHANGE, _ADDED = Usual(-1, 2), Usual(-1, 0.75), Usual(-0.5, 0.5)
_EXPENSES, _CHARGE, _COMBINED_RATIO = Usual(0, 0.6), Usual(0, 0.9), Usual(0.3, 1.5)

#: By section of the settings and key: one range, or one for each cover.
USUAL: dict[type[Section], Mapping[str, Usual | Mapping[str, Usual]]] = {
    BaseRate: {"frequency": FREQUENCY, "by_age": FREQUENCY, "table": FREQUENCY, "usage": _FACTOR},
    AdjustedRate: {
        "loading": Usual(-0.9, 0.99),
        "smoker": _FACTOR,
        "selection": _FACTOR,
        "trend": Usual(-0.1, 0.1),
        "year_factors": Usual(0.2, 4),
    },
    Incidence: {
        "share_of": Usual(0.002, 4),
        "by_deferred_days": _FACTOR,
        "claim_months": CLAIM_MONTHS,
    },
    Rates: {"lapse": Usual(0.003, 0.6)},
    Forced: {"frequency": FREQUENCY},
    CredibilitySettings: {"max_spread": Usual(0, 5)},
    ReservingSettings: {
        "prior_loss_ratio": Usual(0.02, 2),
        "mean_delay_days": Usual(1, 730, "days"),
        "discount_rate": _INTEREST,
    },
    NewBusinessSettings: {"growth": _GROWTH},
    AccountSettings: {
        "expense_loading": _EXPENSES,
        "investment_yield": _INTEREST,
        "discount": _INTEREST,
    },
    ExpenseSettings: {"share_of_claims": _EXPENSES},
    Thresholds: dict.fromkeys(["profitable", "unacceptable", "target"], _COMBINED_RATIO),
    Shock: dict.fromkeys(["mortality", "incidence", "recoveries", "claim_cost", "lapse"], _STRESS)
    | dict.fromkeys(["expenses", "new_business", "premium", "commission"], _CHANGE)
    | dict.fromkeys(["lapse_added", "commission_added"], _ADDED),
    ReinsuranceSettings: {"profit_limit": Usual(0.02, 3)},
    TreatySettings: {"expense_loading": _CHARGE, "risk_loading": _CHARGE},
    ValueSettings: {"yield_curve": _INTEREST, "investment_yield": _INTEREST, "tax_rate": _EXPENSES},
    InflationSettings: {"mean": _INTEREST, "start": _INTEREST},
    ClaimLapseSettings: {"floor": Usual(0.003, 0.6)},
    CapitalSettings: {
        "of_premium": _CHARGE,
        "of_reserves": _CHARGE,
        "investment_cost": Usual(0, 0.05),
        "cost_of_risk": Usual(0, 0.2),
    },
    Tender: {"discount_rate": _INTEREST},
    CoverTerms: {"benefit_share": Usual(0.005, 36), "tax_rate": Usual(0, 0.4)},
    PlanSettings: {"expense_rate": _EXPENSES, "investment_yield": _INTEREST},
    Category: {"true_loading": Usual(-0.9, 4), "sold_loading": Usual(-0.9, 4)},
    PortfolioSettings: {"loan_rate": Usual(0, 0.36)},
    SalesSettings: {"growth": _GROWTH},
}
