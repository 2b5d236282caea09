"""How much of each segment's claims has been reported, by month of the event."""

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.core.arrays import Floats, Ints
from lossbook.core.findings import Finding
from lossbook.core.timescale import MONTH, first_days, month_of, months_of
from lossbook.reserving.delays import (
    Pattern,
    await_deferred_period,
    deferred_patterns,
    not_before,
    reporting_pattern,
)
from lossbook.steps.reserves.claims import claims_by_segment
from lossbook.steps.reserves.findings import delay_findings
from lossbook.steps.reserves.partner_delays import OwnDelays, partner_delays

_KIND = ["cover", "deferred_days"]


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
    deferred = np.array([days for _, days in kinds]) / MONTH
    partners, findings = partner_delays(close, dated if is_measured else dated[:0], book, deferred)
    published = [
        _rows(Pattern(own.shares[k], "")).assign(
            partner=own.partner,
            from_month=first_days([month_of(close.valuation_date) - own.oldest])[0],
            cover=kinds[k][0],
            deferred_days=kinds[k][1],
        )
        for own in partners
        for k in np.unique(kind[segments["partner"] == own.partner])
    ]
    close.write_if_any("partner_reporting_pattern", published)
    _write_shares(close, segments.assign(kind=kind), book, partners)
    return [] if settings.ibnr == "none" else delay_findings(claims, patterns, settings) + findings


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


def _write_shares(
    close: Close, segments: pd.DataFrame, book: Floats, partners: list[OwnDelays]
) -> None:
    """Write `reporting_shares`. `share_in_study` is as at the end of the observed period."""
    late, thin, kind = (segments[c].to_numpy(int) for c in ("months_late", "months_thin", "kind"))
    waiting = max((own.cycle.months + own.cycle.latest for own in partners if own.cycle), default=0)
    months = np.arange(book.shape[1] + (late + thin).max(initial=0) + waiting)
    # The patterns that each segment's months follow: the book's, then its partner's in order.
    source = np.zeros((len(segments), len(months)), int)
    rows_of = [(segments["partner"] == own.partner).to_numpy() for own in partners]
    for number, (own, rows) in enumerate(zip(partners, rows_of, strict=True), 1):
        source[rows[:, None] & (months <= own.oldest)] = number
    patterns = np.array([book, *(own.shares for own in partners)])

    def reported(months_before: Ints) -> Floats:
        for own, rows in zip(partners, rows_of, strict=True):
            if own.cycle:
                months_before = np.where(rows, own.cycle.last_by(months_before), months_before)
        delay = months - months_before[:, None]
        return patterns[source, kind[:, None], np.clip(delay, 0, book.shape[1] - 1)] * (delay >= 0)

    whole, in_study = reported(late + thin), reported(_months_since(close, segments["claims_to"]))
    now = whole + segments[["share_received"]].to_numpy() * (reported(late) - whole)
    segment, ago = np.nonzero(np.minimum(now, in_study) < 1 - 1e-12)
    shares = {"share_reported": now[segment, ago], "share_in_study": in_study[segment, ago]}
    close.write("reporting_shares", pd.DataFrame({"segment": segment, "months_ago": ago} | shares))


def _months_since(close: Close, last_days: pd.Series) -> Ints:
    day = pd.Timestamp(close.valuation_date)
    return np.maximum(month_of(day) - months_of(last_days.fillna(day)), 0)


def _rows(pattern: Pattern) -> pd.DataFrame:
    shares = pattern.shares[: np.flatnonzero(pattern.shares < 1 - 1e-12).max(initial=-1) + 2]
    columns = {"delay_months": np.arange(len(shares)), "share_reported": shares}
    return pd.DataFrame(columns).assign(source=pattern.source)
