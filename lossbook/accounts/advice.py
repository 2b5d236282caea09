"""The watchlist in words: why a scheme stands where it does, and what can be done about it."""

import math
from typing import Any

import pandas as pd

from lossbook.language import ENGLISH, Language
from lossbook.settings.projection import Thresholds
from lossbook.settings.scenarios import SHIPPED

#: A rise in premiums of more than this (100%) is not proposed as a remedy.
MAX_PREMIUM_RISE = 1
#: The smallest gap between the past year's combined ratio and the next's that is commented on.
MIN_RATIO_GAP = 0.10


def reasons(
    scheme: Any, drifts: list[Any], thresholds: Thresholds, year: int, t: Language = ENGLISH
) -> list[str]:
    """`scheme` is a row of the watchlist, and `drifts` are its covers with credible drift."""
    lines = [_standing(scheme, thresholds, t), *_caveats(scheme, t)]
    if scheme.lifetime_combined_ratio > thresholds.unacceptable:
        lines.append(_lifetime(scheme, t))
    by_cost = sorted(drifts, key=lambda d: -d.standard_claims * (d.credible_multiplier - 1))
    lines += [_drift(drift, t) for drift in by_cost]
    if scheme.combined_ratio >= thresholds.profitable and not drifts:
        lines.append(
            t(
                "Over the next 12 months, claims take {claims:wholePercent} of premium and "
                "charges {charges:wholePercent}.",
                claims=scheme.loss_ratio,
                charges=scheme.combined_ratio - scheme.loss_ratio,
            )
        )
    lines += _past_year(scheme, bool(drifts), thresholds, t)
    if scheme.lapses_differ:
        years = scheme.first_lapse_year, scheme.last_lapse_year
        seen = _against(scheme.lapse_count, scheme.expected_lapses, *years, t)
        lines.append(t("Lapses were {seen}.", seen=seen))
    if scheme.is_tipped:
        name = scheme.tipping_scenario
        lines.append(
            t(
                'The scenario "{name}" would take {year} from {central:percent} to '
                "{worst:percent}.",
                name=t.show(name, "code").lower() if name in SHIPPED else name.replace("_", " "),
                year=year,
                central=scheme.central_ratio,
                worst=scheme.worst_ratio,
            )
        )
    if scheme.ledger_breaks:
        lines.append(_ledger_break(scheme.largest_break, t))
    return lines


def action(scheme: Any, t: Language = ENGLISH) -> str:
    """Only what can be done: premiums already collected cannot be raised."""
    is_short, loses = scheme.combined_ratio > scheme.target_ratio, scheme.lifetime_result < 0
    if not is_short and not loses:
        return t("Review the claims drift.") if scheme.drift_cost > 0 else ""
    rise, even = _rounded_up(scheme.premium_change), _rounded_up(scheme.break_even_change)
    steps = [_to_reach_target(scheme, rise, t)] if is_short else []
    if loses and even <= MAX_PREMIUM_RISE and not (is_short and even <= rise <= MAX_PREMIUM_RISE):
        steps.append(
            t(
                "Raise premiums by {rise:percent} for the covers already sold to break even.",
                rise=even,
            )
        )
    elif loses and not even <= MAX_PREMIUM_RISE:
        loss = -scheme.lifetime_result
        steps.append(t("Provide {loss:whole} for the loss on the covers sold.", loss=loss))
    return " ".join(steps)


def _to_reach_target(scheme: Any, rise: float, t: Language) -> str:
    remedy = t("renegotiate the charges")
    if scheme.is_on_sale:
        remedy = t("renegotiate the charges, or close it to new business")
    values = {"rise": rise, "target": scheme.target_ratio, "remedy": remedy}
    if scheme.outcome == "collected":
        return t("Its premiums for the next 12 months are all collected: {remedy}.", **values)
    if math.isnan(rise):
        return t(
            "No premium reaches {target:shortPercent} over the next 12 months: {remedy}.", **values
        )
    if rise > MAX_PREMIUM_RISE:
        return t(
            "Premiums would have to rise by {rise:wholePercent} to reach {target:shortPercent}: "
            "{remedy}.",
            **values,
        )
    return t(
        "Raise premiums by {rise:percent} to reach {target:shortPercent} over the next 12 months.",
        **values,
    )


def _standing(scheme: Any, thresholds: Thresholds, t: Language) -> str:
    if pd.isna(ratio := scheme.combined_ratio):
        return t("No premium is expected in the next 12 months.")
    low, high = thresholds.profitable, thresholds.unacceptable
    if ratio > high:
        where = t("a loss") if ratio > 1 else t("above {high:shortPercent}", high=high)
    elif ratio < low:
        where = t("under {low:shortPercent}", low=low)
    else:
        where = t("between {low:shortPercent} and {high:shortPercent}", low=low, high=high)
    return t(
        "Expected combined ratio of {ratio:percent} over the next 12 months: {where}. Nine years "
        "in ten would be from {least:wholePercent} to {most:wholePercent}, and "
        "{share:wholePercent} of years above {high:shortPercent}.",
        ratio=ratio,
        where=where,
        least=scheme.combined_ratio_p05,
        most=scheme.combined_ratio_p95,
        share=scheme.probability_unacceptable,
        high=high,
    )


def _caveats(scheme: Any, t: Language) -> list[str]:
    """Where its figures are not simply those of its files."""
    lines = []
    if scheme.is_estimated:
        day = f"{scheme.known_to:%Y-%m-%d}"
        lines.append(t("Estimated: its files are late, and end on {day}.", day=day))
    if pd.notna(scheme.gap_after):
        month = f"{scheme.gap_after:%Y-%m}"
        lines.append(t("Estimated: claims are missing from its files after {month}.", month=month))
    if amount := scheme.adjustment:
        lines.append(
            t("Its past figures hold an adjustment of {amount:signed} to the IBNR.", amount=amount)
        )
    if scheme.is_from_totals:
        lines.append(t("Projected from its monthly totals: it has no policy rows."))
    return lines


def _lifetime(scheme: Any, t: Language) -> str:
    values = {"ratio": scheme.lifetime_combined_ratio, "loss": -scheme.lifetime_result}
    if scheme.lifetime_result < 0:
        return t(
            "The covers already sold will run at {ratio:percent} over their life, and lose "
            "{loss:whole}, at present values.",
            **values,
        )
    return t(
        "The covers already sold will run at {ratio:percent} over their life, at present values.",
        **values,
    )


def _drift(drift: Any, t: Language) -> str:
    seen = _against(drift.actual_count, drift.expected_count, drift.first_year, drift.last_year, t)
    values = {"cover": drift.cover, "seen": seen, "excess": drift.credible_multiplier - 1}
    if drift.projected_multiplier < drift.credible_multiplier - 0.005:
        return t(
            "{cover:code} claims were {seen}, and are expected {excess:wholePercent} above it, "
            "more than the projection allows for.",
            **values,
        )
    return t(
        "{cover:code} claims were {seen}, and are expected {excess:wholePercent} above it.",
        **values,
    )


def _past_year(scheme: Any, has_drift: bool, thresholds: Thresholds, t: Language) -> list[str]:
    past, expected = scheme.past_combined_ratio, scheme.combined_ratio
    differs = (
        abs(past - expected) >= MIN_RATIO_GAP and max(past, expected) > thresholds.unacceptable
    )
    if not differs and not scheme.is_bad_luck:
        return []
    ratio = t.show(past, "wholePercent")
    if scheme.past_claim_count or not scheme.is_from_totals:
        count = round(scheme.past_claim_count)
        ratio = t("{ratio} on {count:whole} {count:claim|claims}", ratio=ratio, count=count)
    if scheme.is_bad_luck:
        return [t("The last 12 months ran at {ratio}, which is probably bad luck.", ratio=ratio)]
    if past > expected and not has_drift:
        return [t("The last 12 months ran at {ratio}, with no credible drift.", ratio=ratio)]
    return [t("The last 12 months ran at {ratio}.", ratio=ratio)]


def _ledger_break(line: Any, t: Language) -> str:
    heading = t("Ledger break")
    if line["level"] != "scheme":
        heading = t("Ledger break at {level} level", level=t.show(line["level"], "code").lower())
    account = t.show(line["account"], "code").lower()
    values = {"heading": heading, "account": account, "period": line["period"]}
    if pd.isna(gap := line["gap_ratio"]):
        return t("{heading}: {account} for {period} is out.", **values)
    return t("{heading}: {account} for {period} is out by {gap:change}.", gap=gap, **values)


def _against(actual: float, expected: float, first: float, last: float, t: Language) -> str:
    """The percentage is that of the two counts as they are shown. `first` and `last` are years."""
    actual, expected = round(actual), max(round(expected, 1), 0.1)
    years = t("in {year}", year=int(last))
    if first < last:
        years = t("from {first} to {last}", first=int(first), last=int(last))
    gap = abs(actual / expected - 1)
    values = {"gap": gap, "years": years, "actual": actual, "expected": expected}
    if actual > expected:
        return t(
            "{gap:wholePercent} above the standard {years} ({actual:whole} against "
            "{expected:tenths} expected)",
            **values,
        )
    return t(
        "{gap:wholePercent} below the standard {years} ({actual:whole} against "
        "{expected:tenths} expected)",
        **values,
    )


def _rounded_up(change: float | None) -> float:
    """To a tenth of a percent, so that the advice does reach its target."""
    return math.nan if change is None or pd.isna(change) else math.ceil(1000 * change - 1e-6) / 1000
