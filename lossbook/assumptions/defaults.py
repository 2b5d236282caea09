"""The assumptions of a book that states none.

Only mortality is a published table. The rest are orders of magnitude for European creditor
insurance, taken from no study: they let a first close run, and experience then corrects them.
"""

from lossbook.contracts.deferred_period import MAX_MONTHS
from lossbook.settings.assumptions import Rates

ILLUSTRATIVE = "illustrative default"
#: As a mean duration: no claim ends before its cover or its benefit limit does.
TO_THE_COVERS_END = MAX_MONTHS

DEFAULTS = Rates.model_validate(
    {
        "mortality": {
            "table": {"M": "soa:1580", "F": "soa:1579"},
            "source": "TH 00-02 and TF 00-02 (Institut des Actuaires), SOA tables 1580 and 1579",
        },
        "lapse": [0.10],
        "covers": {
            "accidental_death": {"frequency": 0.0003, "source": ILLUSTRATIVE},
            "permanent_disability": {"share_of": {"death": 0.3}, "source": ILLUSTRATIVE},
            "critical_illness": {
                "by_age": {20: 0.0004, 30: 0.0008, 40: 0.002, 50: 0.005, 60: 0.012, 75: 0.03},
                "source": ILLUSTRATIVE,
            },
            "disability": {
                "by_age": {20: 0.015, 40: 0.025, 50: 0.035, 65: 0.06},
                "by_deferred_days": {0: 2.0, 14: 1.4, 30: 1.0, 60: 0.7, 90: 0.5, 180: 0.3},
                "claim_months": 5.5,
                "source": ILLUSTRATIVE,
            },
            "unemployment": {
                "frequency": 0.03,
                "by_deferred_days": {0: 1.1, 30: 1.0, 90: 0.8, 180: 0.6},
                "claim_months": 6.0,
                "source": ILLUSTRATIVE,
            },
            "hospitalisation": {
                "by_age": {20: 0.01, 40: 0.015, 60: 0.035, 80: 0.08},
                "by_deferred_days": {0: 1.0, 7: 0.4, 14: 0.2, 30: 0.08},
                "claim_months": 1.0,
                "source": ILLUSTRATIVE,
            },
            "invalidity": {
                "by_age": {20: 0.0002, 30: 0.0004, 40: 0.001, 50: 0.0025, 60: 0.005},
                "claim_months": TO_THE_COVERS_END,
                "source": ILLUSTRATIVE,
            },
            "partial_invalidity": {
                "share_of": {"invalidity": 0.4},
                "claim_months": TO_THE_COVERS_END,
                "source": ILLUSTRATIVE,
            },
        },
    }
)
