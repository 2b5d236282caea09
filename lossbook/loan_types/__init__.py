"""Classifying loans as mortgages or consumer loans.

Loans are frames with any of `FEATURES` as columns. Labelled ones also have `mortgage` (true or
false) and `person`, which is the same for the loans of one insured person.
"""

from lossbook.loan_types.forest import FEATURES, Forest, fit_forest, shared_features
from lossbook.loan_types.rescaling import amount_scale, estimate_mortgage_share
from lossbook.loan_types.rule import Rule
from lossbook.loan_types.scores import Confusion

__all__ = [
    "FEATURES",
    "Confusion",
    "Forest",
    "Rule",
    "amount_scale",
    "estimate_mortgage_share",
    "fit_forest",
    "shared_features",
]
