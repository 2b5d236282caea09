"""The reporting patterns that are a partner's own: by spell at one pace, or by its bordereaux."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.core.arrays import Floats
from lossbook.core.findings import Finding
from lossbook.core.months import add_months, month_end
from lossbook.core.timescale import MONTH, month_of
from lossbook.reserving.bordereaux import Cycle, reporting_cycle, shares_at_bordereau
from lossbook.reserving.pace import MIN_CLAIMS, changes_of_pace, own_patterns
from lossbook.settings.experience import PartnerPeriods

#: A partner is named when its claims take this many times as long as the others', and a month more.
SLOW_FACTOR = 2


class OwnDelays(NamedTuple):
    """A partner's pattern for the months of the event from `oldest` months before the close."""

    partner: str
    oldest: int
    shares: Floats  # [kind, delay]
    #: With a cycle, the shares are those at a bordereau.
    cycle: Cycle | None = None


def partner_delays(
    close: Close, dated: pd.DataFrame, book: Floats, deferred_months: Floats
) -> tuple[list[OwnDelays], list[Finding]]:
    """Each partner's patterns, the oldest first. `dated` claims have a `kind`, a row of `book`."""
    batched, findings = [], []
    for partner, own in dated.groupby("partner"):
        if cycle := reporting_cycle((own["event_ago"] - own["delay_months"]).to_numpy(int)):
            oldest = max(int(own["event_ago"].max()), book.shape[1] + cycle.latest)
            batched.append(OwnDelays(str(partner), oldest, _at_bordereau(own, cycle, book), cycle))
            message = (
                f"{partner} reports its claims every {cycle.months} months, and last did in "
                f"{add_months(close.month, -cycle.latest)}. Its IBNR follows that cycle."
            )
            findings.append(Finding("claims", "reporting_cycle", message))
    dated = dated[~dated["partner"].isin([own.partner for own in batched])]
    groups, tallies, changes = _groups(close, dated, book.shape)
    shares: Floats | list[Floats] = (
        own_patterns(tallies, book, deferred_months)
        if len(groups) + len(batched) > 1 and groups
        else []
    )
    steady = [OwnDelays(*group, own) for group, own in zip(groups, shares, strict=False)]
    return steady + batched, findings + changes + _slow_partners(dated)


def _at_bordereau(dated: pd.DataFrame, cycle: Cycle, book: Floats) -> Floats:
    """A kind with few claims takes the pattern of all the partner's."""
    samples = (dated[dated["kind"] == kind] for kind in range(len(book)))
    return np.array(
        [
            shares_at_bordereau(
                rows["event_ago"].to_numpy(int),
                rows["delay_months"].to_numpy(int),
                cycle,
                book.shape[1],
            )
            for rows in (own if len(own) >= MIN_CLAIMS else dated for own in samples)
        ]
    )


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
