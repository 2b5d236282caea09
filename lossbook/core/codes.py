"""The covers (insured risks), and the other codes that every stage shares."""

from typing import Literal, get_args

Cover = Literal[
    "death",
    "accidental_death",
    "permanent_disability",
    "critical_illness",
    "disability",
    "unemployment",
    "hospitalisation",
    "invalidity",
    "partial_invalidity",
]
#: A cover's place here numbers its stream of random draws, so a new one goes at the end.
COVERS: tuple[Cover, ...] = get_args(Cover)
DEATH_COVERS = COVERS[:2]
LUMP_SUM_COVERS = COVERS[:4]
MONTHLY_COVERS = COVERS[4:]
#: The monthly benefits that normally run to the cover's end.
INVALIDITY_COVERS = COVERS[7:]

LoanType = Literal["mortgage", "consumer", "none"]
#: Benefits run from the end of the deferred period (E) or retroactively from the first day (R), and
#: accrue by day (D) or by whole month (M).
DeferredType = Literal["ED", "EM", "RD", "RM"]

#: Months between instalments. A single premium has no second instalment.
PREMIUM_MONTHS = {"single": 0, "monthly": 1, "quarterly": 3, "half_yearly": 6, "annual": 12}

#: Rates by age run from 0 to 120, and by policy year from 0 to 40. The last value repeats.
AGES = 121
POLICY_YEARS = 41
