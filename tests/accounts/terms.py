"""Charge terms written inline."""

import pandas as pd

from lossbook.accounts.terms import CHARGE_RATES, ChargeTerms
from lossbook.core.timescale import ALWAYS

_SEGMENT = {"scheme_id": "A", "cover": "death", "terms_from": ALWAYS, "currency": "EUR", "fx": 1.0}
_VERSION = {"scheme_id": "A", "cover": "death", "valid_from": ALWAYS, "applies_to": "all"}
_VERSION |= {"profit_share_pool": None, "cedes_profit_share": "no"}


def charge_terms(*versions, segments=({},)):
    """Each of `versions` and `segments` changes a scheme and cover that charges nothing."""
    rows = pd.DataFrame([_SEGMENT | s for s in segments]).assign(segment=range(len(segments)))
    terms = pd.DataFrame([_VERSION | dict.fromkeys(CHARGE_RATES, 0.0) | v for v in versions])
    rates = pd.DataFrame({"currency": ["EUR"], "from_month": [pd.Timestamp(ALWAYS)], "fx": 1.0})
    return ChargeTerms.of(
        rows.assign(terms_from=rows["terms_from"].map(pd.Timestamp)),
        terms.assign(valid_from=terms["valid_from"].map(pd.Timestamp)),
        rates,
    )
