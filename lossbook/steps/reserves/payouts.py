"""The payout factors of a close: what settled claims were paid, over what their terms imply."""

import pandas as pd

from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.core.messages import listed
from lossbook.credibility.payouts import payout_factors
from lossbook.steps.reserves.claims import due_by


def write_payouts(close: Close, claims: pd.DataFrame) -> list[Finding]:
    """Write `payout_factors`, from the accepted `claims`."""
    cells = close.execute("SELECT country, scheme_id, cover FROM cells ORDER BY cell").df()
    closed = claims[~claims["is_open"] & (claims["end_day"].notna() | ~claims["monthly"])]
    closed = closed[closed["has_policy"]]
    payouts = payout_factors(
        closed[["cover"]].assign(
            country=cells["country"].to_numpy()[closed["cell"]],
            scheme_id=cells["scheme_id"].to_numpy()[closed["cell"]],
            paid=closed["paid"] + closed["given_reserve"].fillna(0),
            due=due_by(closed, closed["end_day"]).where(closed["monthly"], closed["benefit"]),
        ),
        cells,
    )
    if not close.settings.credibility.follow_payouts:
        payouts = payouts[payouts["scheme_id"].isna()].assign(factor=1.0)
    close.write("payout_factors", payouts)
    if close.settings.assumptions.basis == "standard":
        return []
    findings = []
    named = payouts[(payouts["factor"] != 1) | payouts["scheme_id"].notna()]
    for cover, rows in named.assign(name=named["scheme_id"].fillna(named["country"])).groupby(
        "cover"
    ):
        shares = listed([f"{row.factor:.0%} in {row.name}" for row in rows.itertuples()], 8)
        message = (
            f"Settled {cover} claims were not paid what their benefits and terms imply. Projected "
            f"claims and estimated reserves follow them, at {shares}. If that will not last, set "
            "credibility.follow_payouts to false."
        )
        count = int(rows.groupby("country")["claim_count"].max().sum())
        findings.append(Finding("assumptions", "payouts_followed", message, row_count=count))
    return findings
