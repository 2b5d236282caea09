"""Tables from a book's own experience: survival, smoothing, continuance and mortality."""

from lossbook.contracts.deferred_period import BenefitTerms, days_paid
from lossbook.experience.brass import Brass, fit_brass
from lossbook.experience.continuance import Continuance, chain_invalidity, reserve_factors
from lossbook.experience.smoothing import p_splines, poisson_whittaker, whittaker_henderson
from lossbook.experience.survival import hoem, kaplan_meier

__all__ = [
    "BenefitTerms",
    "Brass",
    "Continuance",
    "chain_invalidity",
    "days_paid",
    "fit_brass",
    "hoem",
    "kaplan_meier",
    "p_splines",
    "poisson_whittaker",
    "reserve_factors",
    "whittaker_henderson",
]
