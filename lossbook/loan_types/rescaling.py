"""Rescaling the loan amounts of an outside training sample to the book's level."""

import numpy as np
import pandas as pd

from lossbook.loan_types.rule import Rule

#: Terms are used to estimate the mortgage share only if the share of long loans is higher by this
#: much among mortgages than among consumer loans.
MIN_LONG_SHARE_GAP = 0.2


def amount_scale(sample: pd.DataFrame, book_mean_amount: float, mortgage_share: float) -> float:
    """The factor that brings the loan amounts of `sample` to the book's level.

    It is the book's mean amount over the sample's, the latter reweighted to the book's
    `mortgage_share`. `sample` has `mortgage` and `loan_amount`. The factor is 1 if the sample lacks
    one of the two types, or either side lacks amounts.

    >>> sample = pd.DataFrame({"mortgage": [True, False], "loan_amount": [200_000, 10_000]})
    >>> amount_scale(sample, 115_000, 0.25)  # 115,000 / (0.25 * 200,000 + 0.75 * 10,000)
    2.0
    """
    means = sample.groupby("mortgage")["loan_amount"].mean().reindex([False, True]).to_numpy(float)
    sample_mean = means @ [1 - mortgage_share, mortgage_share]
    return float(book_mean_amount / sample_mean) if sample_mean > 0 < book_mean_amount else 1.0


def estimate_mortgage_share(sample: pd.DataFrame, loans: pd.DataFrame, rule: Rule) -> float:
    """Estimate the share of mortgages among unlabelled `loans` from their terms.

    The share of loans longer than `rule.max_months` is corrected for the long consumer loans and
    short mortgages of the labelled `sample`. If terms are missing, or do not separate the sample's
    two types, the result is the share that `rule` calls mortgages, which does use amounts.

    Here half of the sample's mortgages are long, and none of its consumer loans. So a book with one
    long loan in four is half mortgages:

    >>> sample = pd.DataFrame({"mortgage": [True, True, False], "loan_term_months": [240, 60, 48]})
    >>> loans = pd.DataFrame({"loan_term_months": [240, 60, 48, 36]})
    >>> estimate_mortgage_share(sample, loans, Rule())
    0.5
    """
    with_term = sample.dropna(subset="loan_term_months")
    is_long = with_term["loan_term_months"] > rule.max_months
    consumer, mortgage = is_long.groupby(with_term["mortgage"]).mean().reindex([False, True])
    terms = loans["loan_term_months"].dropna()
    if terms.empty or not mortgage - consumer >= MIN_LONG_SHARE_GAP:
        return float(rule.is_mortgage(loans).mean())
    return float(
        np.clip(((terms > rule.max_months).mean() - consumer) / (mortgage - consumer), 0, 1)
    )
