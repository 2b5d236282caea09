"""The accepted claims of a close, each with its benefit and how long it has lasted."""

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.contracts.benefits import benefit, instalments_paid
from lossbook.contracts.deferred_period import DAYS_A_MONTH, days_paid, duration_paid
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.core.timescale import MONTH, days, position
from lossbook.steps.reserves.gaps import with_periods

#: Lenders differ by a day on whether an end date is the last day on claim or the day after it.
END_DATE_TOLERANCE_DAYS = 1
#: What `accepted_claims` reads.
CLAIM_TABLES = ["claims", "covers", "dated_covers", "cells"]
_OF_SEGMENT = ["country", "partner", "claims_from", "claims_to", "is_truncated", "months_thin"]


def accepted_claims(close: Close) -> pd.DataFrame:
    """`sql/reserves/accepted_claims.sql`, with `monthly` and `benefit`. Missing is NaN."""
    claims = close.query("accepted_claims")
    optional = ["delay_months", "delay_days", "end_day", "max_benefit_months"]
    claims = claims.astype(dict.fromkeys(optional, float))
    claims["monthly"] = claims["cover"].isin(MONTHLY_COVERS)
    claims["benefit"] = _benefit(claims)
    return claims


def claims_by_segment(close: Close, claims: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The segments in order, and `claims`, each with its partner and its observed period."""
    cells = close.execute("FROM cells ORDER BY cell").df()
    segments = with_periods(cells.drop_duplicates("segment"), close)
    segments["deferred_days"] = segments["deferred_days"].fillna(0).astype(int)
    own = segments[_OF_SEGMENT].iloc[claims["segment"]].set_index(claims.index)
    return segments, claims.join(own)


def due_by(claims: pd.DataFrame, day: pd.Series) -> pd.Series:
    """What a monthly benefit's terms owe by `day`. Nothing is owed after the cover's end."""
    terms = claims["deferred_days"], claims["deferred_type"], claims["max_benefit_months"]
    paid_for = days_paid(np.minimum(day, claims["last_covered_day"]), *terms)
    return claims["benefit"] * paid_for / DAYS_A_MONTH


def spells(claims: pd.DataFrame) -> pd.DataFrame:
    """Each claim's observed duration, for Kaplan-Meier: days `entry` to `exit`, and if it `ended`.

    A claim stopped by the benefit limit or by the end of its cover did not end: it is censored. A
    closed claim with no end date has a duration `inferred` from its cost, or else no `exit`.

    `claims` are as `claims_by_segment` gives them. Where the claims that ended before a day are
    missing, the others are observed only from that day (left truncation).
    """
    terms = claims["deferred_days"], claims["deferred_type"]
    inferred = ~claims["is_open"] & claims["end_day"].isna()
    cost = claims["paid"] + claims["given_reserve"].fillna(0)
    paid_for = (DAYS_A_MONTH * cost / claims["benefit"]).where((claims["benefit"] > 0) & (cost > 0))
    limit = duration_paid(DAYS_A_MONTH * claims["max_benefit_months"], *terms)
    # A claim paid in whole months lasted, on average, half a month more than it was paid.
    unpaid = np.where(claims["deferred_type"].isin(["EM", "RM"]), DAYS_A_MONTH // 2, 0)
    end = np.where(inferred, duration_paid(paid_for.round() + unpaid, *terms), claims["end_day"])
    elapsed, covered = claims["elapsed_days"], claims["last_covered_day"]
    stopped = (end >= limit - END_DATE_TOLERANCE_DAYS) | (
        (end - covered).abs() <= END_DATE_TOLERANCE_DAYS
    )
    stopped |= inferred & (end > covered)
    # An open claim says nothing of the days after its cover's end.
    seen = np.where(claims["is_open"] & np.isnan(end), np.minimum(elapsed, covered), elapsed)
    first, last = ((claims[c] - claims["event_date"]).dt.days for c in ("claims_from", "claims_to"))
    last = (last + 1 - claims["days_off_claim"]).where(claims["months_thin"] > 0, np.inf)
    seen = np.minimum(seen, last)
    return pd.DataFrame(
        {
            "entry": np.maximum(
                claims["deferred_days"], first.where(claims["is_truncated"], 0)
            ).astype(int),
            "exit": np.where(
                inferred & np.isnan(end),
                np.nan,
                np.fmin(np.fmin(end, seen), limit - END_DATE_TOLERANCE_DAYS),
            ),
            "ended": ((end <= elapsed) | inferred) & ~stopped & ~(end > last),
            "entry_age": claims["entry_age"],
            "inferred": inferred,
        }
    )


def _benefit(claims: pd.DataFrame) -> Floats:
    """The lump sum, or the monthly benefit, on the day of the event."""

    def whole(name: str) -> Ints:
        return claims[name].to_numpy(np.int64, na_value=0)

    def amount(name: str) -> Floats:
        return claims[name].to_numpy(float, na_value=0)

    covered = position(days(claims["event_date"])) - position(days(claims["start_date"]))
    return benefit(
        claims["benefit_amount"].to_numpy(float, na_value=np.nan),
        claims["monthly"].to_numpy(bool),
        amount("insured_share"),
        amount("loan_amount"),
        amount("loan_rate") / 12,
        whole("loan_term_months"),
        instalments_paid(whole("loan_age_months"), covered // MONTH),
        claims["in_fine"].to_numpy(bool),
        whole("deferral_months"),
        amount("balloon_amount"),
        claims["linear"].to_numpy(bool),
    )
