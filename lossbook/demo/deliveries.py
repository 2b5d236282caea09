"""A demo book as lenders really send it: files of each kind, a renegotiation and a moving rate."""

from collections.abc import Mapping

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lossbook.core.timescale import days
from lossbook.demo.schemes import FURTHER_SCHEMES, SCHEMES

#: By partner, what its files hold after its first, which is full.
DELIVERIES = {"Cassa di Valdoria": "in_force", "Rouléo Finance": "changes"}
#: From the last month, this scheme's partner takes a larger profit share.
RENEGOTIATED_SCHEME, NEW_PROFIT_SHARE = "FR05", 0.5
#: The Swedish krona was weaker before the last month.
EARLIER_SEK = 0.087

Extracts = dict[str, pa.Table]


def delivered(now: Extracts, before: Extracts, day: int, kinds: Mapping[str, str]) -> Extracts:
    """What partners of these `kinds` send of the full extracts `now`, at the end of `day`.

    `before` are the full extracts of the close before. A file of policies in force shows each exit,
    and the end of each claim, once.
    """

    def of_kind(rows: pd.DataFrame, kind: str) -> pd.Series:
        return rows["scheme_id"].isin(
            [s.scheme_id for s in (*SCHEMES, *FURTHER_SCHEMES) if kinds.get(s.partner) == kind]
        )

    policies, claims, payments = (
        now[name].to_pandas() for name in ("policies", "claims", "payments")
    )
    same = {name: _is_among(now[name], before[name]) for name in now}
    has_left = policies["exit_date"].notna() | (days(policies["end_date"]) <= day)
    is_settled = claims["status"].isin(["closed", "declined"])
    claim_left_out = same["claims"] & (
        of_kind(claims, "changes") | (of_kind(claims, "in_force") & is_settled)
    )
    in_part = claims.loc[of_kind(claims, "changes") | of_kind(claims, "in_force"), "claim_id"]
    left_out = {
        "policies": (of_kind(policies, "changes") & same["policies"])
        | (of_kind(policies, "in_force") & has_left & same["policies"]),
        "claims": claim_left_out,
        "payments": payments["claim_id"].isin(in_part) & same["payments"],
    }
    return {name: now[name].filter(pc.invert(pa.array(left_out[name]))) for name in now}


def renegotiated(schemes: pd.DataFrame, month: str) -> pd.DataFrame:
    """The schemes extract, with the rows of the renegotiation from `month`."""
    rows = schemes[schemes["scheme_id"] == RENEGOTIATED_SCHEME]
    new_terms = rows.assign(profit_share_rate=NEW_PROFIT_SHARE, valid_from=f"{month}-01")
    return pd.concat([schemes, new_terms])


def _is_among(rows: pa.Table, others: pa.Table) -> pd.Series:
    both = pd.util.hash_pandas_object(pa.concat_tables([rows, others]).to_pandas(), index=False)
    return both[: len(rows)].isin(both[len(rows) :])
