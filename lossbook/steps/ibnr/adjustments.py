"""The actuary's `adjustments` to the IBNR, which are kept apart from the calculated one."""

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.arrays import Floats, Ints
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.core.messages import listed, suggestion
from lossbook.core.months import month_end
from lossbook.core.timescale import month_of
from lossbook.settings.experience import Adjustment
from lossbook.steps.actuals.portfolio import Portfolio


def write_adjustments(
    close: Close, segments: pd.DataFrame, ibnr: Floats, exposure: Floats
) -> tuple[Floats, list[Finding]]:
    """Write the `adjustments` mart. Gives what they add to `ibnr`, as [segment, months ago]."""
    close.execute(statement("adjustments"))
    added, findings = np.zeros_like(ibnr), []
    for number, given in enumerate(close.settings.adjustments, 1):
        if not given.month <= close.month <= given.last_month:
            continue
        where = f"book.yaml, adjustments, number {number}"
        rows = _segments_of(given, segments, where)
        held = (ibnr + added)[rows]
        month = month_of(month_end(given.month))
        # Like the rest of the reserve, it then stays the same in the scheme's currency.
        rate = Portfolio.of(close).charge_terms.to_month_rate(rows[:1], np.array([month])).item()
        stated = (given.ibnr or given.ibnr_total or 0) / rate
        amount = stated if given.ibnr_total is None else stated - held.sum()
        ago = month_of(close.valuation_date) - month
        added[rows] += amount * _shares(amount, held, exposure[rows], min(ago, ibnr.shape[1] - 1))
        _require_a_reserve(close, given, (ibnr + added)[rows].sum(), where)
        country, partner = segments[["country", "partner"]].iloc[rows[0]]
        close.db.execute(
            "INSERT INTO adjustments VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [
                *(f"{given.month}-01", f"{given.last_month}-01", country, partner),
                *(given.scheme_id, given.cover, ibnr[rows].sum(), amount, given.reason),
            ],
        )
        message = (
            f"The IBNR of {_name(given)} is adjusted by {amount:+z,.0f} {close.settings.currency}, "
            f"until the close of {given.last_month}: {given.reason}"
        )
        findings.append(Finding("claims", "ibnr_adjusted", message, amount=float(amount)))
    return added, findings + _never_held(close)


def _segments_of(given: Adjustment, segments: pd.DataFrame, where: str) -> Ints:
    own = segments[segments["scheme_id"] == given.scheme_id]
    if own.empty:
        remedy = suggestion(given.scheme_id, sorted(set(segments["scheme_id"])))
        raise LossbookError(f'{where}: no cover has the scheme_id "{given.scheme_id}".\n{remedy}')
    if given.cover and given.cover not in set(own["cover"]):
        raise LossbookError(
            f"{where}: {given.scheme_id} has no {given.cover} cover.\n"
            f"Use {listed(sorted(set(own['cover'])))}, or leave cover out."
        )
    return own["segment"][own["cover"].eq(given.cover) | (given.cover is None)].to_numpy(int)


def _shares(amount: float, held: Floats, exposure: Floats, ago: int) -> Floats:
    """An addition goes to its own month. A release comes off each month's IBNR in proportion."""
    if amount < 0 and held.sum() > 0:
        return held / held.sum()
    weights = (held.sum(axis=1), exposure[:, ago], exposure.sum(axis=1), np.ones(len(held)))
    weight = next(w for w in weights if w.sum() > 0)
    return np.outer(weight / weight.sum(), np.arange(held.shape[1]) == ago)


def _require_a_reserve(close: Close, given: Adjustment, ibnr: float, where: str) -> None:
    """A negative IBNR may offset the reserves of reported claims, and no more."""
    reported = close.value(
        statement("reported_reserves"), scheme=given.scheme_id, cover=given.cover
    )
    if ibnr + reported < -0.005:
        raise LossbookError(
            f"{where}: it would leave {_name(given)} with claim reserves of "
            f"{ibnr + reported:,.0f}.\nTake off less, or give ibnr_total: 0."
        )


def _never_held(close: Close) -> list[Finding]:
    """Write `adjustments_held`, and name those whose closes have passed without them."""
    close.execute(
        "CREATE OR REPLACE TABLE adjustments_held AS SELECT month, scheme_id FROM adjustments"
    )
    if not close.settings.adjustments:
        return []
    with close.previous() as previous:
        if previous:
            earlier = "FROM previous.adjustments_held EXCEPT FROM adjustments_held"
            close.execute(f"INSERT INTO adjustments_held {earlier}")
    held = {(f"{m:%Y-%m}", s) for m, s in close.execute("FROM adjustments_held").fetchall()}
    return [
        Finding(
            "claims",
            "adjustment_unused",
            f"adjustments, number {number}, on {_name(given)}, is for the close of {given.month}, "
            f"which did not hold it. To hold it now, add until: {close.month}.",
        )
        for number, given in enumerate(close.settings.adjustments, 1)
        if given.last_month < close.month and (given.month, given.scheme_id) not in held
    ]


def _name(given: Adjustment) -> str:
    return f"{given.scheme_id} {given.cover or ''}".strip()
