"""Which schemes need attention, how much money each puts at stake, and why."""

from typing import Any

import numpy as np
import pandas as pd

from lossbook.core.messages import counted
from lossbook.settings.projection import Thresholds

#: Drift is how far claims or lapses depart from the standard assumptions, as a share of them. A
#: smaller one is not worth a manager's attention, however significant it is.
MIN_CLAIM_DRIFT = 0.05
MIN_LAPSE_DRIFT = 0.20
#: A drift needs this many claims: among hundreds of schemes and covers, some are bound to have a
#: few unlikely ones.
MIN_DRIFT_CLAIMS = 10
#: A rise in premiums of more than this (100%) is not proposed as a remedy.
MAX_PREMIUM_RISE = 1
#: The smallest gap between the past year's combined ratio and the next's that is commented on.
MIN_RATIO_GAP = 0.10


def rank_schemes(
    schemes: pd.DataFrame, drifts: pd.DataFrame, thresholds: Thresholds, year: int
) -> pd.DataFrame:
    """The watchlist, from the rows of watchlist_facts and claim_drifts, in sql/results/.

    Money at stake looks forward, so that past experience counts only by its credibility.
    It is the larger of the coming year's shortfall against the target and the cost of credible
    drift: the two overlap. `year` is the one that the scenarios' ratios are for.
    """
    drifts = drifts[
        (drifts["credible_multiplier"] >= 1 + MIN_CLAIM_DRIFT)
        & (drifts["actual_count"] >= MIN_DRIFT_CLAIMS)
    ]

    def cost_above(multiplier: Any) -> pd.Series:
        excess = (drifts["credible_multiplier"] - multiplier).clip(lower=0)
        costs = (excess * drifts["standard_claims"]).groupby(drifts["scheme_id"]).sum()
        return schemes["scheme_id"].map(costs).astype(float).fillna(0)

    ratio, earned = schemes["combined_ratio"].astype(float), schemes["earned_premium"]
    shortfall = (earned * (ratio - thresholds.target_ratio)).fillna(0)
    unprojected_drift, drift_cost = cost_above(drifts["projected_multiplier"]), cost_above(1)
    central, worst = schemes["central_ratio"].astype(float), schemes["worst_ratio"].astype(float)
    limit = thresholds.unacceptable
    turns_unacceptable = (ratio <= limit) & (central <= limit) & (worst > limit)
    listed = schemes.assign(
        status=np.select(
            [ratio.isna(), ratio > limit, ratio >= thresholds.profitable],
            ["no_premium", "unacceptable", "watch"],
            "profitable",
        ),
        money_at_stake=np.maximum(shortfall + unprojected_drift, drift_cost),
        shortfall=shortfall.clip(lower=0),
        drift_cost=drift_cost,
        target_ratio=thresholds.target_ratio,
        tipping_scenario=schemes["worst_scenario"].astype("str").where(turns_unacceptable),
    )
    of_scheme = {scheme: list(rows.itertuples()) for scheme, rows in drifts.groupby("scheme_id")}
    rows = list(listed.itertuples())
    listed["reasons"] = [
        "\n".join(_reasons(row, of_scheme.get(row.scheme_id, []), thresholds, year)) for row in rows
    ]
    listed["action"] = [_action(row) for row in rows]
    listed = listed.sort_values(
        ["money_at_stake", "combined_ratio", "scheme_id"], ascending=[False, False, True]
    )
    return listed.drop(columns="largest_break").assign(rank=np.arange(1, len(listed) + 1))


def _reasons(scheme: Any, drifts: list[Any], thresholds: Thresholds, year: int) -> list[str]:
    reasons = [_status_sentence(scheme, thresholds)]
    if scheme.is_estimated:
        reasons.append(f"Estimated: its files are late, and end on {scheme.known_to:%Y-%m-%d}.")
    if scheme.is_from_totals:
        reasons.append("Projected from its monthly totals: it has no policy rows.")
    for drift in sorted(drifts, key=lambda d: -d.standard_claims * (d.credible_multiplier - 1)):
        left_out = drift.projected_multiplier < drift.credible_multiplier - 0.005
        reasons.append(
            f"{_words(drift.cover).capitalize()} claims are credibly "
            f"{drift.credible_multiplier - 1:.0%} above the standard ({drift.actual_count:,.0f} "
            f"against {drift.expected_count:,.1f} expected)"
            + (", more than the projection allows for." if left_out else ".")
        )
    if scheme.status in ("watch", "unacceptable") and not drifts:
        reasons.append(
            f"Claims take {scheme.loss_ratio:.0%} of premium and charges "
            f"{scheme.combined_ratio - scheme.loss_ratio:.0%}."
        )
    past, expected = scheme.past_combined_ratio, scheme.combined_ratio
    if abs(past - expected) >= MIN_RATIO_GAP and max(past, expected) > thresholds.unacceptable:
        count = f" on {counted(round(scheme.past_claim_count), 'claim')}"
        count = "" if scheme.is_from_totals and not scheme.past_claim_count else count
        chance = ", with no credible drift" if past > expected and not drifts else ""
        reasons.append(f"The last 12 months ran at {past:.0%}{count}{chance}.")
    if scheme.lapses_differ and abs(scheme.lapse_ratio - 1) >= MIN_LAPSE_DRIFT:
        side = "above" if scheme.lapse_ratio > 1 else "below"
        reasons.append(f"Lapses are {abs(scheme.lapse_ratio - 1):.0%} {side} the standard.")
    if pd.notna(scheme.tipping_scenario):
        reasons.append(
            f'The scenario "{_words(scheme.tipping_scenario)}" would take {year} from '
            f"{scheme.central_ratio:.1%} to {scheme.worst_ratio:.1%}."
        )
    if scheme.ledger_breaks:
        line = scheme.largest_break
        whose = "" if line["level"] == "scheme" else f" at {line['level']} level"
        gap = "" if pd.isna(line["gap_ratio"]) else f" by {line['gap_ratio']:+.1%}"
        reasons.append(
            f"Ledger break{whose}: {_words(line['account'])} for {line['period']} is out{gap}."
        )
    return reasons


def _status_sentence(scheme: Any, thresholds: Thresholds) -> str:
    if scheme.status == "no_premium":
        return "No premium is expected in the next 12 months."
    low, high = (
        f"{100 * limit:.4g}%" for limit in (thresholds.profitable, thresholds.unacceptable)
    )
    where = {
        "unacceptable": "a loss" if scheme.combined_ratio > 1 else f"above {high}",
        "watch": f"between {low} and {high}",
        "profitable": f"under {low}",
    }
    return f"Expected combined ratio of {scheme.combined_ratio:.1%}: {where[scheme.status]}."


def _action(scheme: Any) -> str:
    target = f"{100 * scheme.target_ratio:.4g}%"
    if scheme.status == "no_premium" or scheme.combined_ratio <= scheme.target_ratio:
        return "Review the claims drift." if scheme.drift_cost > 0 else ""
    otherwise = "renegotiate the charges, or close the scheme."
    if pd.isna(scheme.premium_change):
        return f"No premium reaches {target}: {otherwise}"
    if scheme.premium_change > MAX_PREMIUM_RISE:
        return f"Premiums would have to rise by {scheme.premium_change:.0%}: {otherwise}"
    return f"Raise premiums by {scheme.premium_change:.1%} to reach {target}."


def _words(code: str) -> str:
    return code.replace("_", " ")
