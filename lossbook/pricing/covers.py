"""New loans as the covers and cells that the projection takes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lossbook.contracts.endings import ended_by
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES, PREMIUM_MONTHS
from lossbook.core.timescale import first_days
from lossbook.settings.tender import CoverTerms, PremiumForm

#: The `co_borrower_cell` of a life who borrows alone.
ALONE = -1
_LOAN_COLUMNS = ["loan_rate", "insured_share", "in_fine", "linear", "deferral_months"]


def cells_of(covers: Mapping[str, CoverTerms], premium: PremiumForm, each: int) -> pd.DataFrame:
    """`each` cells for every one of `covers`, in their order."""
    terms = pd.DataFrame(
        {"cover": cover} | terms.model_dump(include={"exclusion_days", "claim_ends"})
        for cover, terms in covers.items()
    )
    shared = {"earning_rule", "refund_rate", "cooling_off_days", "clawback_months"}
    return terms.iloc[np.repeat(terms.index, each)].assign(
        premium_basis="level" if premium.basis == "initial_amount" else "outstanding_balance",
        **premium.model_dump(include=shared),
    )


def covers_of(
    loans: pd.DataFrame, terms: CoverTerms, premium: PremiumForm, start: int
) -> pd.DataFrame:
    """The loans as covers from month number `start`. Lives past the age limit get none."""
    insured = loans["amount"] * loans["insured_share"]
    loan_amount = loans["amount"].where(~loans["level"], 0)
    return _dates(loans, terms, start).join(
        loans[["point", *_LOAN_COLUMNS]].assign(
            premium_months=PREMIUM_MONTHS[premium.type],
            premium=insured,
            benefit_amount=insured.where(loans["level"]),
            loan_amount=loan_amount,
            balloon_amount=loan_amount * loans["balloon_share"],
            loan_term_months=loans["term_months"],
        )
    )


def endings_of(
    loans: pd.DataFrame, covers: Mapping[str, CoverTerms], cells: pd.DataFrame, start: int
) -> pd.Series:
    """By loan, `ended_by` for the first of `covers`. `cells` are those of `cells_of`.

    A co-borrower has the insured's age and insured share, and the same covers.
    """
    joint = loans[loans["co_borrower_cell"] != ALONE]
    borrowers = [loans, joint.assign(cell=joint["co_borrower_cell"])]
    parts = [
        _dates(lives, terms, start).join(
            lives[["insured_share"]].assign(
                cell=lives["cell"] + place * (len(cells) // len(covers)),
                policy=lives.index,
                person_id=person,
            )
        )
        for place, terms in enumerate(covers.values())
        for person, lives in enumerate(borrowers)
    ]
    return ended_by(pd.concat(parts), cells).iloc[: len(parts[0])]


def by_attained_age(by_policy_year: Floats, entry_age: Ints) -> list[Floats]:
    """Each model point's `premium_rates`, from its rates by policy year."""
    year = np.clip(np.arange(AGES) - entry_age[:, None], 0, by_policy_year.shape[1] - 1)
    return list(np.take_along_axis(by_policy_year, year, axis=1))


def _dates(loans: pd.DataFrame, terms: CoverTerms, start: int) -> pd.DataFrame:
    birth = start - np.rint(12 * loans["entry_age"].to_numpy()).astype(np.int64)
    end = np.minimum(start + loans["term_months"].to_numpy(np.int64), birth + 12 * terms.max_age)
    dates = {
        "birth_date": first_days(birth),
        "start_date": first_days(np.full(len(loans), start)),
        "last_day": first_days(end) - np.timedelta64(1, "D"),
    }
    return pd.DataFrame(dates, loans.index)[end > start]
