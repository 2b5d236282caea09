"""The demo's lenders and their schemes. Every name and figure is invented."""

# ruff: noqa: E501

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lossbook.core.codes import AGES, COVERS

CURRENCIES = {"FR": "EUR", "IT": "EUR", "SE": "SEK", "PL": "PLN"}
FX = {"EUR": 1.0, "SEK": 0.09, "PLN": 0.23}
#: Loan amounts and incomes, relative to France's.
PRICE_LEVELS = {"FR": 1.0, "IT": 0.7, "SE": 1.05, "PL": 0.45}
COUNTRIES = {
    "Banque Valmorin": "FR",
    "Crédit Aubelune": "FR",
    "Rouléo Finance": "FR",
    "Banca Montelvio": "IT",
    "Cassa di Valdoria": "IT",
    "Prestalba": "IT",
    "Norrvinda Bank": "SE",
    "Lånegläntan": "SE",
    "Bank Wiślanka": "PL",
    "Ratomir Kredyt": "PL",
}
#: The `scheme_id` of the demo's scheme that is underpriced on purpose.
LOSS_MAKING_SCHEME = "IT07"
#: The `premium_table` of the schemes priced by attained age, and its rates: up 6% a year of age.
TARIFF_FILE = "tables/tariff.csv"
TARIFF = np.round(0.0002 * 1.06 ** np.arange(AGES), 6)


def _monthly(deferred: int, kind: str, limit: int, exclusion: int = 0) -> dict[str, Any]:
    return {
        "exclusion_days": exclusion,
        "deferred_days": deferred,
        "deferred_type": kind,
        "max_benefit_months": limit,
        "max_age": 65,
    }


Package = dict[str, dict[str, Any]]
_DEATH: Package = {"death": {"max_age": 80}}
_LIFE = _DEATH | {"permanent_disability": {"max_age": 65}}
_JOB = {"unemployment": _monthly(60, "ED", 12, exclusion=90)}
_REPAYS_LOAN = {"claim_ends": "policy"}
_JOINT_DEATH: Package = {"death": _DEATH["death"] | _REPAYS_LOAN}
_JOINT_LIFE = {cover: terms | _REPAYS_LOAN for cover, terms in _LIFE.items()}
_RELAPSING: Package = {"disability": _monthly(30, "ED", 36) | {"relapse_days": 60}}
_ACCELERATED: Package = {
    "critical_illness": {"exclusion_days": 90, "max_age": 70, "claim_ends": "insured"}
}
#: The covers that schemes sell together, with their terms.
PACKAGES: dict[str, Package] = {
    "home": _DEATH | {"disability": _monthly(90, "ED", 36)},
    "home_plus": _LIFE | {"disability": _monthly(60, "ED", 24)},
    "life": _LIFE,
    "health": _DEATH | {"critical_illness": {"exclusion_days": 90, "max_age": 70}},
    "sickness": _DEATH | {"disability": _monthly(30, "RD", 12)},
    "full": _DEATH | {"disability": _monthly(30, "ED", 12)} | _JOB,
    "full_months": _DEATH
    | {"disability": _monthly(30, "RM", 18), "unemployment": _monthly(30, "EM", 12, exclusion=120)},
    "motor": _DEATH
    | {"accidental_death": {"max_age": 75}, "hospitalisation": _monthly(3, "RD", 6)},
    "income": {"disability": _monthly(30, "ED", 24)} | _JOB,
    "income_hospital": {
        "disability": _monthly(60, "ED", 12),
        "hospitalisation": _monthly(3, "RD", 6),
    },
    "joint_home": _JOINT_LIFE | _RELAPSING,
    "joint_invalidity": _JOINT_LIFE | {"invalidity": {"max_age": 65}},
    "accelerated": _JOINT_DEATH | _ACCELERATED | _RELAPSING,
    "joint_motor": _JOINT_DEATH | {"critical_illness": {"max_age": 70, "claim_ends": "cover"}},
}
#: The share of a product's loans that are mortgages. Income protection has no loan.
MORTGAGE_SHARES = {
    "mortgage": 1.0,
    "home and personal": 0.25,
    "personal loan": 0.0,
    "car loan": 0.0,
}


@dataclass(frozen=True)
class Scheme:
    scheme_id: str
    partner: str
    product: str
    package: str
    premium_type: str
    #: Policies sold, relative to the other schemes.
    size: float
    #: The loss ratio that the premiums are set to give, on the true claim rates.
    loss_ratio: float
    commission_rate: float
    #: Columns of the schemes extract that differ from `_USUAL_TERMS`.
    terms: dict[str, Any] = field(default_factory=dict)
    #: Years before the last close at which sales began and stopped.
    sold: tuple[float, float] = (8, 0)
    #: Claim frequency relative to its partner's other schemes, on top of the random variation.
    risk: float = 1.0
    #: How its loans are repaid, in place of the usual mix of annuities and a few in fine.
    repayment: str | None = None


_USUAL_TERMS = {
    "expense_rate": 0.09,
    "profit_share_rate": 0.0,
    "quota_share": 0.0,
    "reinsurance_commission_rate": 0.0,
    "earning_rule": 12,
    "refund_rate": 1.0,
    "premium_basis": "level",
}
_PROFIT_SHARE = {"profit_share_rate": 0.4}
_CEDED = {"quota_share": 0.5, "reinsurance_commission_rate": 0.33}
_BALANCE = {"premium_basis": "outstanding_balance"}
_R78 = {"earning_rule": 78, "refund_rate": 0.9}
_R45 = {"earning_rule": 45}
_BY_AGE = {"premium_basis": "attained_age", "premium_table": TARIFF_FILE}
_POOLED = _PROFIT_SHARE | _CEDED | {"profit_share_pool": "Valmorin", "cedes_profit_share": "yes"}
_BROKERED = {"broker_commission_rate": 0.08, "clawback_months": 12, "cooling_off_days": 30}
_WHOLE_NUMBERS = ["max_benefit_months", "relapse_days", "clawback_months", "cooling_off_days"]

# fmt: off
SCHEMES = (
    Scheme("FR01", "Banque Valmorin", "mortgage", "home", "monthly", 4, 0.38, 0.22, _PROFIT_SHARE | _CEDED),
    Scheme("FR02", "Banque Valmorin", "personal loan", "full", "monthly", 7, 0.36, 0.35),
    Scheme("FR03", "Banque Valmorin", "income protection", "income", "monthly", 6, 0.58, 0.25),
    Scheme("FR04", "Crédit Aubelune", "mortgage", "home_plus", "quarterly", 2, 0.55, 0.2, _BALANCE),
    Scheme("FR05", "Crédit Aubelune", "home and personal", "sickness", "monthly", 6, 0.36, 0.28, _PROFIT_SHARE),
    Scheme("FR06", "Crédit Aubelune", "personal loan", "health", "annual", 3, 0.27, 0.3, sold=(6, 0)),
    Scheme("FR07", "Rouléo Finance", "car loan", "motor", "single", 5, 0.25, 0.42, _R78),
    Scheme("FR08", "Rouléo Finance", "personal loan", "full", "single", 5, 0.33, 0.4, _R45),
    Scheme("IT01", "Banca Montelvio", "mortgage", "life", "single", 2, 0.35, 0.3, _R45 | _CEDED),
    Scheme("IT02", "Banca Montelvio", "personal loan", "full_months", "single", 6, 0.33, 0.38, _R45),
    Scheme("IT03", "Banca Montelvio", "income protection", "income_hospital", "annual", 4, 0.45, 0.25),
    Scheme("IT04", "Cassa di Valdoria", "home and personal", "home_plus", "annual", 4, 0.44, 0.27, _BALANCE),
    Scheme("IT05", "Cassa di Valdoria", "personal loan", "health", "single", 3, 0.24, 0.4, _R78, sold=(8, 2)),
    Scheme("IT06", "Prestalba", "car loan", "sickness", "single", 4, 0.34, 0.4, _R45),
    Scheme("IT07", "Prestalba", "personal loan", "full", "monthly", 7, 1.0, 0.36, sold=(6, 0), risk=1.9),
    Scheme("SE01", "Norrvinda Bank", "mortgage", "full", "monthly", 2, 0.46, 0.18, _PROFIT_SHARE | _CEDED),
    Scheme("SE02", "Norrvinda Bank", "income protection", "income", "quarterly", 6, 0.68, 0.2),
    Scheme("SE03", "Lånegläntan", "personal loan", "full_months", "monthly", 5, 0.38, 0.33, _BALANCE),
    Scheme("SE04", "Lånegläntan", "car loan", "motor", "monthly", 3, 0.3, 0.35, sold=(5, 0)),
    Scheme("PL01", "Bank Wiślanka", "home and personal", "sickness", "monthly", 5, 0.4, 0.3, sold=(7, 0)),
    Scheme("PL02", "Bank Wiślanka", "personal loan", "health", "single", 3, 0.27, 0.45, _R78, sold=(7, 0)),
    Scheme("PL03", "Ratomir Kredyt", "personal loan", "full", "single", 5, 0.24, 0.45, _R45, sold=(5, 0)),
    Scheme("PL04", "Ratomir Kredyt", "car loan", "sickness", "monthly", 0.4, 0.27, 0.38, sold=(0.6, 0)),
)
#: The schemes that `all_contracts` adds.
FURTHER_SCHEMES = (
    Scheme("FR09", "Banque Valmorin", "mortgage", "joint_home", "monthly", 8, 0.45, 0.2, _BY_AGE | _POOLED),
    Scheme("FR10", "Banque Valmorin", "mortgage", "joint_invalidity", "half_yearly", 8, 0.5, 0.2, _BY_AGE | _POOLED, repayment="linear"),
    Scheme("FR11", "Crédit Aubelune", "personal loan", "accelerated", "half_yearly", 10, 0.4, 0.25, _BALANCE | _BROKERED, repayment="linear"),
    Scheme("FR12", "Rouléo Finance", "car loan", "joint_motor", "single", 8, 0.3, 0.35, _R45 | _BROKERED | {"refund_rate": 0.9}, repayment="balloon"),
)
# fmt: on


def schemes_extract(schemes: Sequence[Scheme] = SCHEMES) -> pd.DataFrame:
    """A row per scheme and cover, in the order of `schemes`."""
    rows = []
    for scheme in schemes:
        country = COUNTRIES[scheme.partner]
        mortgages = MORTGAGE_SHARES.get(scheme.product, -1)
        shared = {
            "partner": scheme.partner,
            "country": country,
            "product": scheme.product,
            "currency": CURRENCIES[country],
            "commission_rate": scheme.commission_rate,
            **_USUAL_TERMS,
            **scheme.terms,
            "loan_type": {1.0: "mortgage", 0.0: "consumer"}.get(mortgages),
            "exclusion_days": 0,
            "deferred_days": 0,
            "deferred_type": "ED",
        }
        for cover, terms in PACKAGES[scheme.package].items():
            rows.append({"scheme_id": scheme.scheme_id, "cover": cover} | shared | terms)
    extract = pd.DataFrame(rows)
    return extract.astype({name: "Int64" for name in _WHOLE_NUMBERS if name in extract})


def covers_sold(terms: pd.DataFrame) -> list[str]:
    """The covers of a schemes extract. Random factors are drawn for these alone, so that a cover
    new to Lossbook does not change the book that a seed gives.
    """
    return [cover for cover in COVERS if cover in set(terms["cover"])]


def tariff_table() -> pd.DataFrame:
    return pd.DataFrame({"age": np.arange(AGES), "rate": TARIFF})
