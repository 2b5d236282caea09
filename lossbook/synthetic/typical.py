"""Ready-made synthetic populations of borrowers, with amounts in euros. All are illustrative."""

from functools import cache
from math import inf

from lossbook.synthetic.generator import Generator
from lossbook.synthetic.marginals import Banded, Discrete, Rounded


@cache
def french_mortgages() -> Generator:
    """A generator of a typical French mortgage book. Its figures are illustrative.

    Its variables are sex, entry_age, loan_amount (in euros), loan_term_months, loan_rate,
    co_borrower and smoker.

    55% men; entry age 41 on average (quartiles 34, 40, 46); amount quartiles 140,500, 210,000 and
    321,869; term 201 months (144, 204, 240); rate 1.84%; 75% with a co-borrower. Age falls and
    amount rises with the term.

    >>> french_mortgages().sample(100).shape
    (100, 7)
    """
    years = {5: 0.02, 7: 0.04, 10: 0.13, 12: 0.10, 15: 0.18, 17: 0.07, 20: 0.30, 25: 0.16}
    return Generator(
        {
            "sex": Discrete({"F": 0.45, "M": 0.55}),
            "entry_age": Banded(
                [21, 28, 34, 40, 46, 55, 68], [0.05, 0.2, 0.25, 0.25, 0.17, 0.08], mean=41
            ),
            "loan_amount": Rounded(
                Banded(
                    [20_000, 75_000, 140_500, 210_000, 321_869, 500_000, inf],
                    [0.07, 0.18, 0.25, 0.25, 0.18, 0.07],
                ),
                100,
            ),
            "loan_term_months": Discrete({12 * term: share for term, share in years.items()}),
            "loan_rate": Rounded(
                Banded([0.007, 0.013, 0.018, 0.023, 0.042], [0.2, 0.35, 0.27, 0.18], mean=0.0184),
                0.0001,
            ),
            "co_borrower": Discrete({"no": 0.25, "yes": 0.75}),
            "smoker": Discrete({"no": 0.82, "yes": 0.18}),
        },
        {
            ("entry_age", "loan_term_months"): -0.45,
            ("loan_amount", "loan_term_months"): 0.3,
            ("loan_rate", "loan_term_months"): 0.35,
            ("loan_rate", "entry_age"): -0.1,
            ("loan_amount", "co_borrower"): 0.2,
            ("loan_amount", "sex"): 0.06,
            ("smoker", "sex"): 0.05,
            ("smoker", "entry_age"): -0.06,
        },
    )


@cache
def consumer_loans() -> Generator:
    """Personal, car and home-improvement loans. The largest look like small mortgages."""
    months = {24: 0.1, 36: 0.18, 48: 0.2, 60: 0.21, 72: 0.1, 84: 0.09, 120: 0.08, 144: 0.04}
    return Generator(
        {
            "sex": Discrete({"F": 0.43, "M": 0.57}),
            "entry_age": Banded([19, 25, 35, 45, 55, 68], [0.07, 0.22, 0.27, 0.26, 0.18]),
            "loan_amount": Rounded(
                Banded(
                    [2_000, 6_000, 12_000, 20_000, 35_000, 60_000, 110_000],
                    [0.16, 0.27, 0.25, 0.18, 0.09, 0.05],
                ),
                100,
            ),
            "loan_term_months": Discrete(months),
            "loan_rate": Rounded(
                Banded([0.009, 0.03, 0.05, 0.08, 0.13], [0.16, 0.3, 0.36, 0.18]), 0.0001
            ),
            "co_borrower": Discrete({"no": 0.92, "yes": 0.08}),
            "smoker": Discrete({"no": 0.74, "yes": 0.26}),
        },
        {
            ("loan_amount", "loan_term_months"): 0.65,
            ("loan_amount", "loan_rate"): -0.45,
            ("loan_rate", "loan_term_months"): -0.3,
            ("loan_amount", "co_borrower"): 0.15,
            ("entry_age", "loan_amount"): 0.08,
        },
    )


@cache
def income_protection() -> Generator:
    """People who insure a monthly income, with no loan."""
    return Generator(
        {
            "sex": Discrete({"F": 0.48, "M": 0.52}),
            "entry_age": Banded([20, 30, 40, 50, 59], [0.2, 0.35, 0.3, 0.15]),
            "monthly_benefit": Rounded(
                Banded([300, 600, 1_000, 1_600, 3_000], [0.25, 0.4, 0.25, 0.1]), 50
            ),
            "term_months": Discrete({60: 0.35, 120: 0.5, 180: 0.15}),
            "smoker": Discrete({"no": 0.8, "yes": 0.2}),
        },
        {("entry_age", "monthly_benefit"): 0.25, ("entry_age", "term_months"): -0.3},
    )
