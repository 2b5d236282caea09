"""Random covers whose dates crowd around the ends of months, and a basis to project them on."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from lossbook.assumptions.basis import Basis, Decrement
from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.endings import ended_by
from lossbook.core.codes import AGES, POLICY_YEARS

VALUATION = date(2025, 9, 30)
COVERS = ["death", "disability", "critical_illness"]
TERMS = ["cover", "premium_basis", "earning_rule", "refund_rate", "exclusion_days"]
OPTIONAL_TERMS = ["premium_rates", "cooling_off_days", "clawback_months", "claim_ends"]
TARIFF = 0.001 * 1.07 ** np.arange(AGES)
LAPSE = np.array([0.2, 0.1] + [0.05] * (POLICY_YEARS - 2))
SELECTION = np.array([0.6, 0.8] + [1] * (POLICY_YEARS - 2))
BY_AGE = 0.0002 * 1.09 ** np.arange(AGES)


def basis(trend=0.0):
    return Basis(
        2025,
        mortality=Decrement(BY_AGE, SELECTION, trend, 1.3),
        incidence=Decrement(BY_AGE**0.5, SELECTION, -trend, 0.7),
        lapse=LAPSE,
        payments=np.array([[[1, 1, 1, 1, 0.25, 0]]]),
        curve=0,
        waived=0,
    )


@st.composite
def awkward_days(draw, first_year, last_year):
    """Days that crowd around the ends of months."""
    month = date(draw(st.integers(first_year, last_year)), draw(st.integers(1, 12)), 1)
    return month + timedelta(draw(st.sampled_from([-3, -2, -1, 0, 1, 2, 14])))


@st.composite
def awkward_covers(draw, years=(2023, 2026)):
    start = draw(awkward_days(*years))
    last = max(start, draw(awkward_days(start.year, start.year + 4)))
    leaves = draw(st.none() | st.just(start) | awkward_days(start.year, 2026))
    repayment = draw(st.sampled_from(["annuity", "in_fine", "linear", "balloon"]))
    return {
        "birth_date": draw(awkward_days(1922, 2000)),
        "start_date": start,
        "last_day": last,
        "exit_date": leaves if leaves and start <= leaves < last else None,
        "exit_reason": draw(st.sampled_from(["lapse", "death"])),
        "premium_months": draw(st.sampled_from([0, 1, 3, 6, 12])),
        "premium": 120.0,
        "benefit_amount": draw(st.sampled_from([None, None, 900.0])),
        "loan_amount": 20_000.0,
        "loan_rate": draw(st.sampled_from([0.06, 0.0, -0.002])),
        "loan_term_months": draw(st.sampled_from([7, 36, 60])),
        "loan_age_months": draw(st.sampled_from([0, 0, 5, 40, -2])),
        "in_fine": repayment == "in_fine",
        "linear": repayment == "linear",
        "balloon_amount": 8000.0 * (repayment == "balloon"),
        "deferral_months": draw(st.sampled_from([0, 6])),
        "insured_share": 0.5,
        "cover": draw(st.sampled_from(COVERS)),
        "premium_basis": draw(st.sampled_from(["level", "outstanding_balance", "attained_age"])),
        "premium_rates": TARIFF,
        "cooling_off_days": draw(st.sampled_from([0, 30, 45])),
        "clawback_months": draw(st.sampled_from([0, 1, 24])),
        "claim_ends": draw(st.sampled_from(["nothing", "nothing", "cover"])),
        "earning_rule": draw(st.sampled_from([12, 45, 78])),
        "refund_rate": 0.9,
        "exclusion_days": draw(st.sampled_from([0, 10, 90])),
    }


def frames(covers):
    """Each cover in a cell and a segment of its own."""
    frame = pd.DataFrame(covers).assign(cell=range(len(covers)), segment=range(len(covers)))
    cells = frame[["cell", "segment", *TERMS, *OPTIONAL_TERMS]]
    return frame.assign(ended_by=ended_by(frame, cells)) if "policy" in frame else frame, cells


def arrays(covers):
    frame, cells = frames(covers)
    return Covers.from_frame(frame), Terms.from_frame(cells)


@st.composite
def joint_policies(draw):
    """Up to three borrowers' covers on one policy, with any mix of what their claims end."""
    loan = draw(awkward_covers((2025, 2025)))
    covers = []
    for person in range(draw(st.integers(1, 3))):
        life = draw(awkward_covers((2025, 2025)))
        shared = {
            "policy": 0,
            "person_id": person,
            "insured_share": draw(st.sampled_from([1.0, 1.0, 0.5])),
            "start_date": loan["start_date"],
            "last_day": loan["last_day"] + timedelta(draw(st.sampled_from([0, 0, 400]))),
            "exit_date": draw(st.sampled_from([None, None, None, loan["start_date"]])),
        }
        for cover in draw(st.sets(st.sampled_from(COVERS), min_size=1).map(sorted)):
            reach = draw(st.sampled_from(["policy", "insured", "cover", "nothing"]))
            covers.append(life | shared | {"cover": cover, "claim_ends": reach})
    return covers


some_covers = st.lists(awkward_covers(), min_size=3, max_size=6)
