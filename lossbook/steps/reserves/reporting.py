"""How much of each segment's claims has been reported, by month of the event."""

from itertools import pairwise

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.core.arrays import Floats, Ints
from lossbook.core.findings import Finding
from lossbook.core.months import add_months, month_end
from lossbook.core.timescale import MONTH, first_days, month_of, months_of
from lossbook.reserving.delays import (
    Pattern,
    await_deferred_period,
    deferred_patterns,
    not_before,
    reporting_pattern,
)
from lossbook.reserving.pace import MIN_CLAIMS, changes_of_pace, own_patterns
from lossbook.settings.experience import PartnerPeriods
from lossbook.steps.reserves.claims import claims_by_segment
from lossbook.steps.reserves.findings import delay_findings

_KIND = ["cover", "deferred_days"]
#: A partner is named when its claims take this many times as long as the others', and a month more.
SLOW_FACTOR = 2


def write_reporting(close: Close, claims: pd.DataFrame) -> list[Finding]:
    """Write the marts of reporting patterns, and `reporting_shares`. `claims` are the accepted."""
    settings = close.settings.reserving
    segments, claims = claims_by_segment(close, claims)
    known = reported_in_period(claims)
    patterns = {c: reporting_pattern(known, c, settings) for c in sorted(set(segments["cover"]))}
    kind, kinds = pd.MultiIndex.from_frame(segments[_KIND]).factorize()
    by_deferred: dict[tuple[str, int], Pattern] = {}
    for cover, pattern in patterns.items():
        of_cover = known[known["cover"] == cover]
        if pattern.source != "none" and await_deferred_period(of_cover):
            by_deferred |= {k: not_before(pattern, k[1]) for k in kinds if k[0] == cover and k[1]}
        by_deferred |= {
            (cover, days): p for days, p in deferred_patterns(of_cover, settings).items()
        }
    rows = [_rows(pattern).assign(cover=cover) for cover, pattern in patterns.items()]
    close.write("reporting_pattern", pd.concat(rows, ignore_index=True))
    rows = [_rows(p).assign(cover=c, deferred_days=days) for (c, days), p in by_deferred.items()]
    close.write_if_any("deferred_reporting_pattern", rows)

    delays = np.arange(settings.max_delay_months + 1)
    book = np.array([by_deferred.get(key, patterns[key[0]]).at(delays) for key in kinds])
    dated = known.dropna(subset="delay_months")
    dated = dated.assign(kind=kind[dated["segment"]])
    is_measured = settings.by_partner and all(
        pattern.source in ("cover", "all_covers") for pattern in patterns.values()
    )
    groups, tallies, findings = _groups(close, dated if is_measured else dated[:0], book.shape)
    deferred = np.array([days for _, days in kinds]) / MONTH
    own = own_patterns(tallies, book, deferred) if len(groups) > 1 else np.empty((0, *book.shape))
    groups = groups[: len(own)]

    late, thin = (segments[name].to_numpy(int) for name in ("months_late", "months_thin"))
    ago = np.arange(len(delays) + (late + thin).max(initial=0))
    # The patterns that each segment's months follow: the book's, then its partner's in order.
    source = np.zeros((len(segments), len(ago)), int)
    published = []
    for number, (partner, oldest) in enumerate(groups):
        is_own = (segments["partner"] == partner).to_numpy()
        source[is_own[:, None] & (ago <= oldest)] = number + 1
        first = first_days([month_of(close.valuation_date) - oldest])[0]
        published += [
            _rows(Pattern(own[number, k], "")).assign(
                partner=partner, from_month=first, cover=kinds[k][0], deferred_days=kinds[k][1]
            )
            for k in np.unique(kind[is_own])
        ]
    close.write_if_any("partner_reporting_pattern", published)
    shares = np.concatenate([book[None], own])

    def reported(months_before: Ints) -> Floats:
        delay = ago - months_before[:, None]
        return shares[source, kind[:, None], np.clip(delay, 0, delays[-1])] * (delay >= 0)

    whole = reported(late + thin)
    now = whole + segments[["share_received"]].to_numpy() * (reported(late) - whole)
    _write_shares(close, now, reported(_months_since(close, segments["claims_to"])))
    if settings.ibnr == "none":
        return []
    return (
        delay_findings(claims, patterns, settings) + findings + _slow_partners(dated) * is_measured
    )


def reported_in_period(claims: pd.DataFrame) -> pd.DataFrame:
    """The claims that delays are measured on, with `months_ago` from their last whole month."""
    ago = claims["months_ago"] - claims["months_late"] - claims["months_thin"]
    is_missing_others = claims["is_truncated"] & (claims["event_date"] < claims["claims_from"])
    return claims.assign(months_ago=ago, event_ago=claims["months_ago"])[
        ~is_missing_others & (claims["delay_months"].fillna(0) <= ago)
    ]


def reported_shares(close: Close) -> dict[str, Floats]:
    """By cover, the whole book's shares reported, by months of delay."""
    rows = close.read("reporting_pattern").sort_values("delay_months")
    return {str(c): own["share_reported"].to_numpy(float) for c, own in rows.groupby("cover")}


def segment_shares(close: Close, column: str, segments: int, months: int = 1) -> Floats:
    """A column of `reporting_shares` as [segment, months ago], for at least `months`."""
    rows = close.read("reporting_shares")
    ago = rows["months_ago"].to_numpy(int)
    shares = np.ones((segments, max(months, ago.max(initial=0) + 1)))
    shares[rows["segment"].to_numpy(int), ago] = rows[column]
    return shares


def _write_shares(close: Close, now: Floats, in_study: Floats) -> None:
    """`share_in_study` is as at the end of the segment's observed period."""
    segment, ago = np.nonzero(np.minimum(now, in_study) < 1 - 1e-12)
    shares = {"share_reported": now[segment, ago], "share_in_study": in_study[segment, ago]}
    close.write("reporting_shares", pd.DataFrame({"segment": segment, "months_ago": ago} | shares))


def _months_since(close: Close, last_days: pd.Series) -> Ints:
    day = pd.Timestamp(close.valuation_date)
    return np.maximum(month_of(day) - months_of(last_days.fillna(day)), 0)


def _groups(
    close: Close, dated: pd.DataFrame, shape: tuple[int, ...]
) -> tuple[list[tuple[str, int]], list[Floats], list[Finding]]:
    """Each partner's spells at one pace, oldest first: their first months ago, and tallies."""
    groups, tallies, findings = [], [], []
    for partner, own in dated.groupby("partner"):
        given = close.settings.experience.periods.get(str(partner), PartnerPeriods())
        lag = int((own["event_ago"] - own["months_ago"]).min())
        splits = [
            month_of(close.valuation_date) - month_of(month_end(month)) + 1
            for month in given.reporting_changed or []
        ]
        if given.reporting_changed is None:
            splits = [split + lag for split in changes_of_pace(_tally(own, shape))]
        start = int(own["event_ago"].max()) + 1
        splits = sorted({split for split in splits if 0 < split < start}, reverse=True)
        bounds = list(pairwise([max(start, shape[1] + lag), *splits, 0]))
        spells = [own[own["event_ago"].between(last, first - 1)] for first, last in bounds]
        groups += [(str(partner), first - 1) for first, _ in bounds]
        tallies += [_tally(spell, shape) for spell in spells]
        if splits and splits[-1] <= shape[1] + close.settings.reserving.prior_months:
            before, after = (spell["delay_days"].mean() for spell in spells[-2:])
            setting = f"experience.periods.{partner}.reporting_changed"
            message = (
                f"The pace at which {partner} reports claims changed with those of "
                f"{add_months(close.month, 1 - splits[-1])}: {np.nan_to_num(after):,.0f} days so "
                f"far, against {np.nan_to_num(before):,.0f} before. Each period has its own delays "
                "in the IBNR. "
            )
            if given.reporting_changed is None:
                message += f"If this is wrong, set {setting} to the right month or to []."
            else:
                message += f"This is set by {setting}."
            findings.append(Finding("claims", "reporting_pace", message))
    return groups, tallies, findings


def _tally(dated: pd.DataFrame, shape: tuple[int, ...]) -> Floats:
    kinds, delays = shape
    ago = dated["months_ago"].to_numpy(int)
    tally = np.zeros((kinds, ago.max(initial=0) + 1, delays))
    delay = np.clip(dated["delay_months"].to_numpy(int), 0, delays - 1)
    np.add.at(tally, (dated["kind"].to_numpy(int), ago, delay), 1)
    return tally


def _slow_partners(dated: pd.DataFrame) -> list[Finding]:
    """Delays here count from the end of the deferred period, in the last three years."""
    recent = dated[dated["months_ago"] < 36]
    waited = (recent["delay_days"] - recent["deferred_days"]).clip(lower=0)
    findings = []
    for partner, own in waited.groupby(recent["partner"]):
        others = waited.drop(own.index)
        if min(len(own), len(others)) >= MIN_CLAIMS and own.mean() >= max(
            SLOW_FACTOR * others.mean(), others.mean() + MONTH
        ):
            message = (
                f"{partner} reports claims {own.mean():,.0f} days after the event or the deferred "
                f"period, and the other partners {others.mean():,.0f}. Its IBNR follows its own "
                "delays, so more of its recent claims are an estimate."
            )
            findings.append(Finding("claims", "slow_reporting", message))
    return findings


def _rows(pattern: Pattern) -> pd.DataFrame:
    shares = pattern.shares[: np.argmax(pattern.shares >= 1 - 1e-12) + 1]
    columns = {"delay_months": np.arange(len(shares)), "share_reported": shares}
    return pd.DataFrame(columns).assign(source=pattern.source)
