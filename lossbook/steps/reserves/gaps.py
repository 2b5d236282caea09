"""The periods whose claims and lapses are all in the files. Only they count as experience."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.core.arrays import Ints
from lossbook.core.findings import Finding
from lossbook.core.messages import listed, suggestion
from lossbook.core.months import add_months, month_end
from lossbook.core.timescale import month_of
from lossbook.reserving import gaps
from lossbook.settings.experience import COMPLETE, PartnerPeriods
from lossbook.steps.reserves.monthly_counts import KEY, MonthlyCounts, monthly_counts

#: Under this share of the usual rate, recent months are a gap. Lapses follow interest rates, and
#: can really halve.
THIN_CLAIMS, THIN_EXITS = 0.6, 1 / 3


def find_gaps(close: Close) -> list[Finding]:
    """Write `observed_periods`, and name each gap and mass lapse."""
    settings = close.settings
    declared = [*settings.quality.history]
    declared += [name for name, kind in settings.deliveries.items() if kind.policies == "in_force"]
    periods = close.query("delivered_periods", declared=declared)
    periods = periods.assign(
        claims_to=periods["known_to"],
        exits_to=periods["known_to"],
        mass_lapses="",
        share_received=1.0,
        is_truncated=False,
        months_thin=0,
    )
    counts, findings = monthly_counts(close, periods), _unknown_partners(close, periods)
    findings += _claims_kept(periods)
    for partner, rows in periods.groupby("partner").indices.items():
        given = settings.experience.periods.get(str(partner), PartnerPeriods())
        search = _Search(close, periods, counts, str(partner), rows, given)
        search.late_start()
        search.claims_thinning()
        search.mass_lapses()
        search.exits_thinning()
        findings += search.findings
    with close.viewing("found_periods", periods):
        close.build("observed_periods")
    return findings


def with_periods(rows: pd.DataFrame, close: Close) -> pd.DataFrame:
    """Cells or segments, in their order, with the columns of `observed_periods`."""
    periods = close.read("observed_periods").drop(columns=["country", "partner"])
    return rows.merge(periods, "left", KEY)


@dataclass
class _Search:
    """Looks through one partner's `rows` of `periods`, and writes there what it finds."""

    close: Close
    periods: pd.DataFrame
    counts: MonthlyCounts
    partner: str
    rows: Ints
    given: PartnerPeriods
    findings: list[Finding] = field(default_factory=list)

    def late_start(self) -> None:
        stated = self.given.claims_from
        for name, rows, _ in self._parts(stated, "is_truncated"):
            c = self.counts.total(rows)
            months = (
                self._months_after(stated) + 1
                if stated
                else gaps.months_of_whole_history(
                    c.events, c.endings, c.event_volume, c.ending_volume, gaps.VERY_RARE
                )
            )
            if months is None:
                continue
            first, months = self._month(months - 1), max(months, 0)
            day = pd.Timestamp(first)
            self.periods.loc[rows, "claims_from"] = (
                self.periods.loc[rows, "claims_from"].fillna(day).clip(lower=day)
            )
            self.periods.loc[rows, "is_truncated"] = True
            usual = c.events[:months].sum() / max(c.event_volume[:months].sum(), 1e-9)
            self._note(
                "claims",
                "claims_gap",
                f"The claims of {name} are complete only from {first}: before it there are "
                f"{c.events[months:].sum():,.0f} where about "
                f"{usual * c.event_volume[months:].sum():,.0f} were likely. Frequencies and claim "
                "durations are measured from then, and the loss ratios of earlier months are too "
                "low. Supply the older claims",
                "claims_from",
            )

    def claims_thinning(self) -> None:
        stated, late = self.given.claims_to, self._months_late()
        for name, rows, deviance in self._parts(stated, "months_thin"):
            c = self.counts.total(rows)
            count, volume = c.reports[late:], c.report_volume[late:]
            thin = THIN_CLAIMS if len(rows) == len(self.rows) else gaps.STOPPED
            gap = self._recent_gap(stated, count, volume, thin, deviance)
            if gap and not stated and len(short := self._without_healthy(rows, gap)) < len(rows):
                parts = (
                    self.periods.loc[short, "scheme_id"] + " " + self.periods.loc[short, "cover"]
                )
                name, rows = f"{self.partner} ({listed(list(parts), 3)})", short
                c = self.counts.total(rows)
                gap = gaps.recent_gap(c.reports[late:], c.report_volume[late:], thin, deviance)
            if gap is None:
                continue
            last = self._month(late + gap.months)
            self.periods.loc[rows, ["claims_to", "share_received", "months_thin"]] = (
                pd.Timestamp(month_end(last)),
                gap.share_seen,
                late + gap.months - self.periods.loc[rows[0], "months_late"],
            )
            held = self.close.settings.reserving.ibnr != "none"
            self._note(
                "claims",
                "claims_gap",
                f"The claims of {name} {_fall(gap)} after {last}: {_counts(gap)}. Those months are "
                "not taken as experience, and "
                + ("the missing claims are held as IBNR" if held else "their ratios are too low")
                + ". Ask for the claims",
                "claims_to",
            )

    def mass_lapses(self) -> None:
        stated, schemes_of = self.given.mass_lapses, dict[str, list[str]]()
        lapses = dict[str, float]()
        for scheme, at in self.periods.iloc[self.rows].groupby("scheme_id").indices.items():
            rows = self.rows[at]
            c = self.counts.total(rows)
            found = (
                gaps.one_off_months(c.later_lapses, c.policy_years)
                if stated is None
                else [m for m in map(self._months_after, stated) if 0 <= m < len(c.lapses)]
            )
            months = sorted({self._month(ago): ago for ago in found}.items())
            self.periods.loc[rows, "mass_lapses"] = " ".join(month for month, _ in months)
            for month, ago in months:
                schemes_of.setdefault(month, []).append(str(scheme))
                lapses[month] = lapses.get(month, 0) + c.lapses[ago]
                self.counts.lapses[rows, ago] = self.counts.lapse_volume[rows, ago] = 0
        if lapses:
            events = [
                f"{month} ({lapses[month]:,.0f} policies of {listed(schemes, 3)})"
                for month, schemes in sorted(schemes_of.items())
            ]
            self._note(
                "policies",
                "mass_lapse",
                f"{self.partner} had a mass lapse in {listed(events)}. It is taken as a one-off, "
                "and left out of the lapse rates. Check its cause",
                "mass_lapses",
            )

    def exits_thinning(self) -> None:
        stated, late, c = self.given.exits_to, self._months_late(), self.counts.total(self.rows)
        count, volume = c.lapses[late:], c.lapse_volume[late:]
        if stated == COMPLETE or not (
            gap := self._recent_gap(stated, count, volume, THIN_EXITS, gaps.RARE)
        ):
            return
        last = self._month(late + gap.months)
        self.periods.loc[self.rows, "exits_to"] = pd.Timestamp(month_end(last))
        self._note(
            "policies",
            "exits_gap",
            f"The lapses of {self.partner} {_fall(gap)} after {last}: {_counts(gap)}. Those months "
            "are left out of the lapse rates, but policies that have left still earn premium. Ask "
            "for the exits",
            "exits_to",
        )

    def _without_healthy(self, rows: Ints, gap: gaps.Gap) -> Ints:
        """`rows`, less those that have clearly more of their usual claims than the others."""
        late, share = self._months_late(), gap.share_seen
        reports, volume = self.counts.reports[rows, late:], self.counts.report_volume[rows, late:]
        own = [gaps.latest_months(*row, gap.months) for row in zip(reports, volume, strict=True)]
        is_healthy = [
            g.seen
            > max(THIN_CLAIMS * g.likely, share * g.likely + 3 * (share * g.likely + 1) ** 0.5)
            for g in own
        ]
        return rows[~np.array(is_healthy)]

    def _parts(self, stated: str | None, found: str) -> Iterator[tuple[str, Ints, float]]:
        """The partner, then each of its covers and schemes whose column `found` is still blank.

        The parts are many, so they need stronger evidence.
        """
        if stated != COMPLETE:
            yield self.partner, self.rows, gaps.RARE
        for column in () if stated else ("cover", "scheme_id"):
            for label, at in self.periods.iloc[self.rows].groupby(column).indices.items():
                if len(at) < len(self.rows) and not self.periods[found].iloc[self.rows[at]].any():
                    yield f"{self.partner} ({label})", self.rows[at], gaps.VERY_RARE

    def _recent_gap(
        self, stated: str | None, count: np.ndarray, volume: np.ndarray, thin: float, least: float
    ) -> gaps.Gap | None:
        if not stated:
            return gaps.recent_gap(count, volume, thin, least)
        months = self._months_after(stated) - self._months_late()
        return gaps.latest_months(count, volume, months) if months > 0 else None

    def _months_late(self) -> int:
        known_to = self.periods["known_to"].iloc[self.rows].max()
        return 0 if pd.isna(known_to) else self._months_after(f"{known_to:%Y-%m}")

    def _months_after(self, month: str) -> int:
        return month_of(self.close.valuation_date) - month_of(month_end(month))

    def _month(self, months_ago: int) -> str:
        return add_months(self.close.month, -int(months_ago))

    def _note(self, extract: str, rule: str, message: str, key: str) -> None:
        setting = f"experience.periods.{self.partner}.{key}"
        if getattr(self.given, key) is None:
            nothing = "[]" if key == "mass_lapses" else COMPLETE
            message += f" or, if this is wrong, set {setting} to the right month or to {nothing}."
        else:
            message += f". This is set by {setting}."
        self.findings.append(Finding(extract, rule, message))


def _fall(gap: gaps.Gap) -> str:
    if gap.share_seen > THIN_CLAIMS:
        return "are incomplete"
    if gap.share_seen > 2 * gaps.STOPPED:
        return "thin out"
    return "all but stop" if gap.seen else "stop"


def _counts(gap: gaps.Gap) -> str:
    likely = f", where about {gap.likely:,.0f} were likely" if gap.likely >= 0.5 else ""
    return f"{gap.seen:,.0f} have been reported since{likely}"


def _claims_kept(periods: pd.DataFrame) -> list[Finding]:
    kept = periods[periods["exits_from"].notna() & periods["claims_from"].isna()]
    if kept.empty:
        return []
    message = (
        f"The earlier claims of {listed(sorted(set(kept['partner'] + ' ' + kept['cover'])))} count "
        "as experience, though the policies show no exit: the claims find their policies, so few "
        "can be missing. If they are, set quality.history to in_force_only for the partner."
    )
    return [Finding("claims", "claims_of_survivors", message)]


def _unknown_partners(close: Close, periods: pd.DataFrame) -> list[Finding]:
    known = sorted(set(periods["partner"]))
    return [
        Finding(
            "assumptions",
            "periods_unused",
            f'experience.periods names "{name}", which has no cover. {suggestion(name, known)}',
        )
        for name in close.settings.experience.periods
        if name not in known
    ]
