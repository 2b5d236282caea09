"""Data errors planted in a demo book. Bad rows are added, so the true figures do not change."""

import pandas as pd
import pyarrow as pa

#: A book with fewer policies gets no bad rows: they would be enough to block its close.
MIN_POLICIES = 2_000
BREAK_PARTNER, BREAK_ACCOUNT, BREAK_RATIO = "Banca Montelvio", "earned_premium", 0.08


def bad_rows(extracts: dict[str, pa.Table]) -> dict[str, pd.DataFrame]:
    """Rows as if keyed in by hand, each a copy of a good one with one thing wrong."""
    policy = extracts["policies"].slice(0, 1).to_pylist()[0]
    year = policy["start_date"].year
    policies = [
        {"start_date": f"{year}-02-31"},
        {"scheme_id": "FR99"},
        {"premium": -policy["premium"]},
        {"end_date": f"{year - 1}-01-31"},
        {"birth_date": None},
    ]
    claim = {
        "claim_id": "M0001",
        "policy_id": "M9999",
        "scheme_id": policy["scheme_id"],
        "cover": "disability",
        "event_date": policy["start_date"],
        "reported_date": policy["start_date"],
        "status": "closed",
        "paid": 412.5,
        "reserve": 0,
    }
    return {
        "policies": pd.DataFrame(
            policy | {"policy_id": f"M{n:04}", "insured_id": f"PM{n:04}"} | mistake
            for n, mistake in enumerate(policies, 1)
        ),
        "claims": pd.DataFrame([claim]),
    }


def with_break(ledger: pd.DataFrame) -> pd.DataFrame:
    """Plant a reconciliation break: one partner's earned premium for last year is too low."""
    broken = (
        (ledger["partner"] == BREAK_PARTNER)
        & (ledger["account"] == BREAK_ACCOUNT)
        & (ledger["period"].str.len() == 4)
    )
    return ledger.assign(amount=ledger["amount"] / (1 + BREAK_RATIO * broken))
