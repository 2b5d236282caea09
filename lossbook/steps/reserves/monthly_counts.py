"""A close's claims, lapses and exposure by month, in which gaps are looked for."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.core.arrays import Bools, Floats, Ints, quotient
from lossbook.core.timescale import ALWAYS, MONTH, month_of, months_of
from lossbook.reserving.delays import reporting_pattern

KEY = ["scheme_id", "cover"]


class MonthlyCounts(NamedTuple):
    """Arrays of [row of the periods, months ago]. Each volume is what its count should follow."""

    #: Claims by the month of the event, and of their closing, within the time that was delivered.
    events: Floats
    event_volume: Floats
    endings: Floats
    ending_volume: Floats
    #: Claims by the month of their report.
    reports: Floats
    report_volume: Floats
    lapses: Floats
    #: Those after a cover's first three months.
    later_lapses: Floats
    policy_years: Floats
    lapse_volume: Floats

    def total(self, rows: Ints) -> "MonthlyCounts":
        return MonthlyCounts(*(values[rows].sum(axis=0) for values in self))


def monthly_counts(close: Close, periods: pd.DataFrame) -> MonthlyCounts:
    """`periods` has the rows of sql/reserves/delivered_periods.sql."""
    numbered = periods[KEY].assign(row=np.arange(len(periods)))
    flows, claims = (close.query(q).merge(numbered) for q in ("monthly_events", "claim_months"))
    ago = np.arange(1 + int(np.append(flows["months_ago"], claims["event_ago"]).max(initial=0)))

    def grid(rows: pd.DataFrame, month: str, values: pd.Series | float = 1) -> Floats:
        totals = np.zeros((len(periods), len(ago)))
        np.add.at(totals, (rows["row"].to_numpy(int), rows[month].to_numpy(int)), values)
        return totals

    def since(column: str) -> Bools:
        first = months_of(periods[column].fillna(pd.Timestamp(ALWAYS)))
        return ago <= month_of(close.valuation_date) - first[:, None]

    exposure, policy_years, lapses, later_lapses = (
        grid(flows, "months_ago", flows[name])
        for name in ("exposure_years", "policy_years", "lapses", "later_lapses")
    )
    # Cover is at risk once it is past its exclusion period.
    earlier = ago + np.ceil(periods[["exclusion_days"]].to_numpy(float, na_value=0) / MONTH)
    padded = np.pad(exposure, ((0, 0), (0, 1)))
    at_risk = np.minimum(
        exposure, np.take_along_axis(padded, np.minimum(earlier, len(ago)).astype(int), axis=1)
    )
    closed, events = claims.dropna(subset="ending_ago"), grid(claims, "event_ago")
    expected, (to_end, to_report) = _at_own_rate(events, at_risk), np.zeros((2, *exposure.shape))
    for rows in periods.groupby(["partner", "cover"]).indices.values():
        own, ended = (frame[frame["row"].isin(rows)] for frame in (claims, closed))
        to_end[rows] = _delayed(expected[rows], ended["event_ago"] - ended["ending_ago"], len(own))
        to_report[rows] = _delayed(expected[rows], own["event_ago"] - own["report_ago"], len(own))
    # A claim without a reporting date counts in the month of its event, which is not yet complete.
    undated = quotient(grid(claims[~claims["is_dated"]], "event_ago").sum(1), events.sum(1))
    to_report -= undated[:, None] * expected * (1 - _usual_share_reported(close, claims, ago))
    # Lapses of a cover's first year often run at a rate of their own.
    joined = grid(flows, "months_ago", flows["first_year_change"])
    first_year = np.clip(
        (np.cumsum(joined[:, ::-1], axis=1)[:, ::-1] - joined / 2) / 12, 0, policy_years
    )
    early = grid(flows, "months_ago", flows["first_year_lapses"])
    delivered, with_exits = since("claims_from"), since("exits_from")
    return MonthlyCounts(
        events=events * delivered,
        event_volume=expected * delivered,
        endings=grid(closed, "ending_ago") * delivered,
        ending_volume=to_end * delivered,
        reports=grid(claims, "report_ago"),
        report_volume=np.maximum(to_report, 0),
        lapses=lapses * with_exits,
        later_lapses=later_lapses * with_exits,
        policy_years=policy_years * with_exits,
        lapse_volume=_at_own_rate(early * with_exits, first_year * with_exits)
        + _at_own_rate((lapses - early) * with_exits, (policy_years - first_year) * with_exits),
    )


def _at_own_rate(count: Floats, volume: Floats) -> Floats:
    """Each row's events, spread over its `volume`. So a change in the mix of schemes is no gap."""
    return volume * quotient(count.sum(axis=1), volume.sum(axis=1))[:, None]


def _delayed(expected: Floats, delays: pd.Series, claims: int) -> Floats:
    """Claims `expected` by month, each moved on by one of the `delays` that were seen."""
    moved = np.zeros_like(expected)
    for delay, count in zip(*np.unique(delays.to_numpy(int), return_counts=True), strict=True):
        moved[:, : moved.shape[1] - delay] += count / claims * expected[:, delay:]
    return moved


def _usual_share_reported(close: Close, claims: pd.DataFrame, months_ago: Ints) -> Floats:
    delay = (claims["event_ago"] - claims["report_ago"]).where(claims["is_dated"])
    pooled = pd.DataFrame({"cover": "", "months_ago": claims["event_ago"], "delay_months": delay})
    return reporting_pattern(pooled, "", close.settings.reserving).at(months_ago)
