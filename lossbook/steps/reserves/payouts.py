"""The payout factors of a close: what settled claims were paid, over what their terms imply."""

import pandas as pd

from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.credibility.payouts import payout_factors
from lossbook.steps.reserves.claims import due_by


def write_payouts(close: Close, claims: pd.DataFrame) -> list[Finding]:
    """Write `payout_factors`, from the accepted `claims`."""
    country = close.execute("SELECT country FROM cells ORDER BY cell").df()["country"]
    closed = claims[~claims["is_open"] & (claims["end_day"].notna() | ~claims["monthly"])]
    closed = closed[closed["has_policy"]]
    payouts = payout_factors(
        closed[["cover"]].assign(
            country=country.to_numpy()[closed["cell"]],
            paid=closed["paid"] + closed["given_reserve"].fillna(0),
            due=due_by(closed, closed["end_day"]).where(closed["monthly"], closed["benefit"]),
        )
    )
    if not close.settings.credibility.follow_payouts:
        payouts["factor"] = 1.0
    close.write("payout_factors", payouts)
    if close.settings.assumptions.basis == "standard":
        return []
    return [
        Finding(
            "assumptions",
            "payouts_followed",
            f"Settled {row['cover']} claims in {row['country']} cost {row['ratio']:.0%} of what "
            "their benefits and terms imply, and projected claims and estimated reserves do the "
            "same. If that will not last, set credibility.follow_payouts to false.",
            row_count=row["claim_count"],
        )
        for row in payouts[payouts["factor"] != 1].to_dict("records")
    ]
