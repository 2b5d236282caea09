"""Bringing another portfolio's loan amounts to the book's level."""

import numpy as np
import pandas as pd

from lossbook.loan_types.rule import Rule

#: How much more often mortgages must be long than consumer loans, for terms to measure their share.
MIN_CONTRAST = 0.2


def amount_scale(sample: pd.DataFrame, book_mean_amount: float, mortgage_share: float) -> float:
    """The book's mean amount over the sample's, had the sample the book's share of mortgages.

    It is 1 if the sample lacks one of the two types, or either side lacks amounts.
    """
    means = sample.groupby("mortgage")["loan_amount"].mean().reindex([False, True]).to_numpy(float)
    sample_mean = means @ [1 - mortgage_share, mortgage_share]
    return float(book_mean_amount / sample_mean) if sample_mean > 0 < book_mean_amount else 1.0


def estimate_mortgage_share(sample: pd.DataFrame, loans: pd.DataFrame, rule: Rule) -> float:
    """The share of mortgages among unlabelled `loans`, judged without their amounts.

    The share of long loans is corrected for the sample's long consumer loans and short mortgages.
    Where terms say nothing, the rule decides.
    """
    timed = sample.dropna(subset="loan_term_months")
    is_long = timed["loan_term_months"] > rule.max_months
    consumer, mortgage = is_long.groupby(timed["mortgage"]).mean().reindex([False, True])
    terms = loans["loan_term_months"].dropna()
    if terms.empty or not mortgage - consumer >= MIN_CONTRAST:
        return float(rule.is_mortgage(loans).mean())
    return float(
        np.clip(((terms > rule.max_months).mean() - consumer) / (mortgage - consumer), 0, 1)
    )
