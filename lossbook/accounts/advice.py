"""The watchlist in words: why a scheme stands where it does, and what can be done about it."""

import math
from typing import Any

import pandas as pd

from lossbook.core.messages import counted
from lossbook.settings.projection import Thresholds

#: A rise in premiums of more than this (100%) is not proposed as a remedy.
MAX_PREMIUM_RISE = 1
#: The smallest gap between the past year's combined ratio and the next's that is commented on.
MIN_RATIO_GAP = 0.10


def reasons(scheme: Any, drifts: list[Any], thresholds: Thresholds, year: int) -> list[str]:
    """`scheme` is a row of the watchlist, and `drifts` are its covers with credible drift."""
    lines = [_standing(scheme, thresholds)]
    if scheme.is_estimated:
        lines.append(f"Estimated: its files are late, and end on {scheme.known_to:%Y-%m-%d}.")
    if pd.notna(scheme.gap_after):
        lines.append(
            f"Estimated: claims are missing from its files after {scheme.gap_after:%Y-%m}."
        )
    if scheme.adjustment:
        lines.append(
            f"Its past figures hold an adjustment of {scheme.adjustment:+,.0f} to the IBNR."
        )
    if scheme.is_from_totals:
        lines.append("Projected from its monthly totals: it has no policy rows.")
    if scheme.lifetime_combined_ratio > thresholds.unacceptable:
        loss = f", and lose {-scheme.lifetime_result:,.0f}" * (scheme.lifetime_result < 0)
        lines.append(
            f"The covers already sold will run at {scheme.lifetime_combined_ratio:.1%} over their "
            f"life{loss}, at present values."
        )
    for drift in sorted(drifts, key=lambda d: -d.standard_claims * (d.credible_multiplier - 1)):
        left_out = drift.projected_multiplier < drift.credible_multiplier - 0.005
        seen = _against(drift.actual_count, drift.expected_count, drift.first_year, drift.last_year)
        lines.append(
            f"{_words(drift.cover).capitalize()} claims were {seen}, and are "
            f"expected {drift.credible_multiplier - 1:.0%} above it"
            + (", more than the projection allows for." if left_out else ".")
        )
    if scheme.combined_ratio >= thresholds.profitable and not drifts:
        lines.append(
            f"Over the next 12 months, claims take {scheme.loss_ratio:.0%} of premium and charges "
            f"{scheme.combined_ratio - scheme.loss_ratio:.0%}."
        )
    lines += _past_year(scheme, bool(drifts), thresholds)
    if scheme.lapses_differ:
        years = scheme.first_lapse_year, scheme.last_lapse_year
        lines.append(f"Lapses were {_against(scheme.lapse_count, scheme.expected_lapses, *years)}.")
    if scheme.is_tipped:
        lines.append(
            f'The scenario "{_words(scheme.tipping_scenario)}" would take {year} from '
            f"{scheme.central_ratio:.1%} to {scheme.worst_ratio:.1%}."
        )
    if scheme.ledger_breaks:
        line = scheme.largest_break
        whose = "" if line["level"] == "scheme" else f" at {line['level']} level"
        gap = "" if pd.isna(line["gap_ratio"]) else f" by {line['gap_ratio']:+.1%}"
        lines.append(
            f"Ledger break{whose}: {_words(line['account'])} for {line['period']} is out{gap}."
        )
    return lines


def action(scheme: Any) -> str:
    """Only what can be done: premiums already collected cannot be raised."""
    target = f"{100 * scheme.target_ratio:.4g}%"
    is_short, loses = scheme.combined_ratio > scheme.target_ratio, scheme.lifetime_result < 0
    if not is_short and not loses:
        return "Review the claims drift." if scheme.drift_cost > 0 else ""
    otherwise = "renegotiate the charges" + ", or close it to new business" * scheme.is_on_sale
    rise, even = _rounded_up(scheme.premium_change), _rounded_up(scheme.break_even_change)
    steps = []
    if is_short and scheme.outcome == "collected":
        steps.append(f"Its premiums for the next 12 months are all collected: {otherwise}.")
    elif is_short and math.isnan(rise):
        steps.append(f"No premium reaches {target} over the next 12 months: {otherwise}.")
    elif is_short and rise > MAX_PREMIUM_RISE:
        steps.append(f"Premiums would have to rise by {rise:.0%} to reach {target}: {otherwise}.")
    elif is_short:
        steps.append(f"Raise premiums by {rise:.1%} to reach {target} over the next 12 months.")
    if loses and even <= MAX_PREMIUM_RISE and not (is_short and even <= rise <= MAX_PREMIUM_RISE):
        steps.append(f"Raise premiums by {even:.1%} for the covers already sold to break even.")
    elif loses and not even <= MAX_PREMIUM_RISE:
        steps.append(f"Provide {-scheme.lifetime_result:,.0f} for the loss on the covers sold.")
    return " ".join(steps)


def _standing(scheme: Any, thresholds: Thresholds) -> str:
    if pd.isna(ratio := scheme.combined_ratio):
        return "No premium is expected in the next 12 months."
    low, high = (f"{100 * x:.4g}%" for x in (thresholds.profitable, thresholds.unacceptable))
    if ratio > thresholds.unacceptable:
        where = "a loss" if ratio > 1 else f"above {high}"
    else:
        where = f"under {low}" if ratio < thresholds.profitable else f"between {low} and {high}"
    return (
        f"Expected combined ratio of {ratio:.1%} over the next 12 months: {where}. Nine years in "
        f"ten would be from {scheme.combined_ratio_p05:.0%} to {scheme.combined_ratio_p95:.0%}, "
        f"and {scheme.probability_unacceptable:.0%} of years above {high}."
    )


def _past_year(scheme: Any, has_drift: bool, thresholds: Thresholds) -> list[str]:
    past, expected = scheme.past_combined_ratio, scheme.combined_ratio
    differs = (
        abs(past - expected) >= MIN_RATIO_GAP and max(past, expected) > thresholds.unacceptable
    )
    if not differs and not scheme.is_bad_luck:
        return []
    count = f" on {counted(round(scheme.past_claim_count), 'claim')}"
    count = "" if scheme.is_from_totals and not scheme.past_claim_count else count
    chance = ", with no credible drift" if past > expected and not has_drift else ""
    chance = ", which is probably bad luck" if scheme.is_bad_luck else chance
    return [f"The last 12 months ran at {past:.0%}{count}{chance}."]


def _against(actual: float, expected: float, first_year: float, last_year: float) -> str:
    """The percentage is that of the two counts as they are shown."""
    actual, expected = round(actual), max(round(expected, 1), 0.1)
    side = "above" if actual > expected else "below"
    years = f"from {first_year:.0f} to" if first_year < last_year else "in"
    return (
        f"{abs(actual / expected - 1):.0%} {side} the standard {years} {last_year:.0f} "
        f"({actual:,} against {expected:,.1f} expected)"
    )


def _rounded_up(change: float | None) -> float:
    """To a tenth of a percent, so that the advice does reach its target."""
    return math.nan if change is None or pd.isna(change) else math.ceil(1000 * change - 1e-6) / 1000


def _words(code: str) -> str:
    return code.replace("_", " ")
