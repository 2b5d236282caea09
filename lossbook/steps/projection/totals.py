"""The past and the future of the schemes that are known only by their monthly totals."""

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.contracts.arrays import MEASURES
from lossbook.core.findings import Finding
from lossbook.core.messages import listed
from lossbook.core.timescale import month_of, months_of
from lossbook.projection import dated
from lossbook.projection.threads import add_flows
from lossbook.projection.totals import credible_loss_ratio, projected_premium
from lossbook.steps.actuals.premiums import write_flows
from lossbook.steps.projection.flows import numbered

#: The months of experience that a loss ratio is taken from.
MONTHS_OBSERVED = 36
_COLUMNS = ["segment", "month", *MEASURES, "ibnr"]


def write_totals_flows(close: Close) -> list[Finding]:
    """Write `totals_flows`: as reported, then projected until next year ends, fiscal and calendar.

    The months up to the close that a late scheme has not reported are projected too, and their
    claims are IBNR.
    """
    reported, now = numbered(close.query("reported_totals")), month_of(close.valuation_date)
    parts, methods = [reported.reindex(columns=_COLUMNS, fill_value=0.0)], []
    if len(reported):
        horizon = max(now // 12 * 12 + 23, close.fiscal_year[-1] + 12)
        peers, schemes = _peers(close), close.read("deliveries").set_index("scheme_id")
        for (scheme, cover), rows in reported[~reported["is_opening"]].groupby(
            ["scheme_id", "cover"]
        ):
            country, ended_on = schemes.loc[scheme, ["country", "ended_on"]]
            until = horizon if pd.isna(ended_on) else int(months_of(ended_on))
            flows, method = _projected(close, rows, until, _peer_ratio(peers, cover, country))
            is_past = flows["month"] <= now
            parts.append(flows.assign(ibnr=flows["claims_incurred"].where(is_past, 0)))
            if len(flows):
                methods.append(f"{scheme} {cover} ({method})")
            if pd.notna(ended_on) and rows["month"].iloc[-1] <= until:
                parts.append(_refund_at_end(rows.iloc[-1], until))
    write_flows(close, "totals_flows", add_flows(parts)[_COLUMNS])
    return _findings(close, reported, methods)


def _projected(
    close: Close, rows: pd.DataFrame, until: int, peers: float | None
) -> tuple[pd.DataFrame, str]:
    latest, recent = rows.iloc[-1], rows[~rows["is_missing"]].tail(MONTHS_OBSERVED)
    earned, claims = recent["earned_premium"].to_numpy(), recent["claims_incurred"].to_numpy()
    has_stopped = not latest[["written_premium", "unearned_premium"]].any()
    month = np.arange(latest["month"] + 1, 0 if has_stopped else until + 1)
    premium, trend = projected_premium(earned, len(month), close.settings.new_business.trend_cap)
    count = recent["claim_count"].sum()
    loss_ratio, z = credible_loss_ratio(earned, claims, count, peers)
    flows = pd.DataFrame(
        {
            "segment": latest["segment"],
            "month": month,
            "written_premium": premium,
            "earned_premium": premium,
            "claims_incurred": loss_ratio * premium,
            "claim_count": premium * (count / earned.sum() if earned.sum() > 0 else 0),
            "unearned_premium": latest["unearned_premium"],
            "covers_in_force": latest["covers_in_force"],
        }
    )
    return flows, f"premium {trend:+.0%} a year, loss ratio {loss_ratio:.0%}, credibility {z:.0%}"


def _refund_at_end(latest: pd.Series, month: int) -> pd.DataFrame:
    """When its partner ends, a scheme's unearned premium is refunded, and its covers stop."""
    stocks = {name: -latest[name] for name in ("unearned_premium", "covers_in_force")}
    row = {"segment": latest["segment"], "month": month, "refunds": latest["unearned_premium"]}
    return pd.DataFrame([row | stocks])


def _peers(close: Close) -> pd.DataFrame:
    actual = add_flows(
        [numbered(close.read("actual_flows")), numbered(close.query("actual_claims"))]
    )
    with close.viewing("policy_actuals", dated(actual)):
        return close.query("peer_loss_ratios", months=MONTHS_OBSERVED)


def _peer_ratio(peers: pd.DataFrame, cover: object, country: object) -> float | None:
    """The loss ratio of the cover's schemes in that country, or else anywhere."""
    of_cover = peers[peers["cover"] == cover]
    for similar in (of_cover[of_cover["country"] == country], of_cover):
        if (premium := similar["earned_premium"].sum()) > 0:
            return float(similar["claims_incurred"].sum() / premium)
    return None


def _findings(close: Close, reported: pd.DataFrame, methods: list[str]) -> list[Finding]:
    first = reported.drop_duplicates("segment")
    clawing_back = close.read("segments").query("clawback_months > 0")["scheme_id"]
    messages = {
        "totals_without_opening": (
            sorted(set(first.loc[~first["is_opening"], "scheme_id"])),
            "The totals of {} give no opening balances, so unearned premium and claim reserves "
            "start from 0. Add a row for the month before the first, with those stocks alone.",
        ),
        "totals_gap": (
            sorted(set(reported.loc[reported["is_missing"], "scheme_id"])),
            "The totals of {} skip a month, which counts as no premium and no claim. Send it.",
        ),
        "totals_without_clawback": (
            sorted(set(reported["scheme_id"]) & set(clawing_back)),
            "The totals of {} do not show early lapses, so no commission is clawed back on them. "
            "Send policies, or give a commission_rate net of clawback and no clawback_months.",
        ),
        "projected_from_totals": (
            methods,
            "With no policies, these are projected from their own trend in premium, and their loss "
            "ratio blended with similar schemes': {}.",
        ),
    }
    return [
        Finding("totals", rule, text.format(listed(names)), row_count=len(names))
        for rule, (names, text) in messages.items()
        if names
    ]
