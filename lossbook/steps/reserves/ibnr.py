"""A close's claim reserves: case reserves, IBNR, and when both will be paid."""

import numpy as np
import pandas as pd

from lossbook.assumptions import standard_claim_months
from lossbook.assumptions.payments import claim_payments
from lossbook.close import Close
from lossbook.contracts.deferred_period import MAX_MONTHS
from lossbook.core.arrays import Bools, Floats
from lossbook.core.findings import Finding
from lossbook.core.timescale import first_days, month_of
from lossbook.reserving import Unreported, unreported_claims
from lossbook.reserving.delays import (
    Pattern,
    deferred_patterns,
    quarterly_chain_ladder,
    reporting_pattern,
)
from lossbook.reserving.ibnr import payment_months
from lossbook.settings.experience import ReservingSettings
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.reserves.case_reserves import CaseReserves
from lossbook.steps.reserves.claims import accepted_claims, as_reported
from lossbook.steps.reserves.continuance import curves_in_use
from lossbook.steps.reserves.findings import ibnr_findings

#: The claimant's age assumed for timing IBNR payments, for a cover that has no claims.
USUAL_AGE = 45


def hold_reserves(close: Close) -> list[Finding]:
    """Write `claim_reserves`, `ibnr`, `reporting_pattern`, `reserve_payments` and the marts."""
    settings, now = close.settings.reserving, month_of(close.valuation_date)
    portfolio, claims = Portfolio.of(close), accepted_claims(close)
    cells, segments = portfolio.cells, portfolio.segments
    claim_months = standard_claim_months(cells, close.settings.assumptions)
    cases = CaseReserves(close, claims, cells, claim_months)
    findings = cases.write()
    claims["cost"] = claims["paid"] + cases.reserve

    flows = close.query("months_at_risk")
    months = 1 + int(np.max(np.concatenate([flows["months_ago"], claims["months_ago"]]), initial=0))

    def by_month(rows: pd.DataFrame, values: pd.Series | float) -> Floats:
        totals = np.zeros((len(segments), months))
        np.add.at(totals, (rows["segment"].to_numpy(int), rows["months_ago"].to_numpy(int)), values)
        return totals

    count, cost = by_month(claims, 1), by_month(claims, claims["cost"])
    exposure, premium = (by_month(flows, flows[c]) for c in ("exposure_years", "earned_premium"))
    ibnr, ibnr_count, paid = np.zeros_like(cost), np.zeros_like(cost), cases.payments(len(segments))
    payments, curve = claim_payments(
        segments, claim_months[portfolio.first_cells], curves_in_use(close)
    )
    deferred = segments["deferred_days"].fillna(0).to_numpy(int)
    deliveries, as_known = close.query("segment_deliveries"), as_reported(claims)
    late = deliveries["months_late"].to_numpy(int) * (settings.ibnr != "none")
    is_incomplete = (
        deliveries["months_complete"].to_numpy(float, na_value=np.inf) < settings.prior_months
    )
    patterns, monthly, summaries, deferred_pattern_rows = {}, [], [], []
    for cover, rows in segments.groupby("cover").indices.items():
        own = as_known[as_known["cover"] == cover]
        pattern = patterns[cover] = reporting_pattern(as_known, cover, settings)
        by_deferred = deferred_patterns(own, settings)
        shares = np.array(
            [
                np.append(np.zeros(lag), by_deferred.get(d, pattern).at(np.arange(months)))[:months]
                for d, lag in zip(deferred[rows], late[rows], strict=True)
            ]
        )
        deferred_pattern_rows += [
            _pattern_rows(cover, p).assign(deferred_days=d) for d, p in by_deferred.items()
        ]
        measures = count[rows], cost[rows], exposure[rows], premium[rows], shares
        unreported = _unreported(
            measures, ~is_incomplete[rows], settings, settings.prior_loss_ratio.get(cover)
        )
        ibnr[rows], ibnr_count[rows] = unreported.cost, unreported.count
        age = int(own["entry_age"].median()) if len(own) else USUAL_AGE
        for c, days in sorted(set(zip(curve[rows], deferred[rows], strict=True))):
            alike = rows[(curve[rows] == c) & (deferred[rows] == days)]
            reported = by_deferred.get(days, pattern).shares
            # A late partner's older claims have been reported to it, and are paid as its latest.
            pending = ibnr[alike, : len(reported)].copy()
            pending[:, -1] += ibnr[alike, len(reported) :].sum(axis=1)
            due = payment_months(pending, reported, payments[c, age])
            np.add.at(paid, (alike[:, None], np.minimum(np.arange(due.shape[1]), MAX_MONTHS)), due)
        if settings.ibnr != "none":
            monthly.append(_by_month(count[rows], cost[rows], unreported, now).assign(cover=cover))
            summaries.append(_summary(close, own, pattern, unreported).assign(cover=cover))

    _write_by_month(close, "ibnr", now - np.arange(months), ibnr=ibnr, ibnr_count=ibnr_count)
    _write_by_month(close, "reserve_payments", now + 1 + np.arange(paid.shape[1]), amount=paid)
    write_patterns(close, patterns)
    close.write_if_any("deferred_reporting_pattern", deferred_pattern_rows)
    close.write_if_any("ibnr_by_month", monthly)
    close.write_if_any("ibnr_by_cover", summaries)
    close.build("reporting_triangle")
    close.build("reserves")
    return findings + (ibnr_findings(claims, patterns, settings) if settings.ibnr != "none" else [])


def _unreported(
    measures: tuple[Floats, ...],
    is_complete: Bools,
    settings: ReservingSettings,
    prior: float | None,
) -> Unreported:
    """A cover's IBNR. That of the segments whose history is complete rests on theirs alone."""

    def among(rows: Bools | slice) -> Unreported:
        count, cost, exposure, premium, shares = (measure[rows] for measure in measures)
        return unreported_claims(count, cost, exposure, premium, shares, settings, prior)

    unreported = among(slice(None))
    if is_complete.any() and not is_complete.all():
        complete = among(is_complete)
        unreported.count[is_complete], unreported.cost[is_complete] = complete.count, complete.cost
    return unreported


def _by_month(count: Floats, cost: Floats, unreported: Unreported, now: int) -> pd.DataFrame:
    """One cover's rows of `ibnr_by_month`: the accident months not yet fully reported."""
    rows = pd.DataFrame(
        {
            "month": first_days(now - np.arange(count.shape[1])),
            "method": np.where(unreported.green, "bornhuetter_ferguson", "chain_ladder"),
            "share_reported": unreported.share_reported,
            "reported_count": count.sum(axis=0),
            "reported_cost": cost.sum(axis=0),
            "ibnr_count": unreported.count.sum(axis=0),
            "ibnr": unreported.cost.sum(axis=0),
        }
    )
    return rows[unreported.share_reported < 1]


def _summary(
    close: Close, claims: pd.DataFrame, pattern: Pattern, unreported: Unreported
) -> pd.DataFrame:
    """One cover's row of `ibnr_by_cover`, with the plain chain ladder's IBNR for comparison."""
    dated = claims.dropna(subset="delay_months")
    chain_ladder_ibnr, mack_error = np.nan, np.nan
    if pattern.source == "cover":
        fit = quarterly_chain_ladder(dated, close.settings.reserving.max_delay_months)
        chain_ladder_ibnr, mack_error = fit.reserve.sum(), fit.total_std_error
    row = {
        "pattern_source": pattern.source,
        "dated_count": len(dated),
        "mean_delay_days": dated["delay_days"].mean(),
        "ibnr_count": unreported.count.sum(),
        "ibnr": unreported.cost.sum(),
        "chain_ladder_ibnr": chain_ladder_ibnr,
        "mack_std_error": mack_error,
    }
    return pd.DataFrame([row])


def _write_by_month(close: Close, table: str, months: np.ndarray, **measures: Floats) -> None:
    """Write arrays of [segment, month], leaving out the empty cells."""
    segment, month = np.nonzero(np.any(list(measures.values()), axis=0))
    keys = {"segment": segment.astype(np.int32), "month": first_days(months[month])}
    close.write(table, pd.DataFrame(keys | {n: m[segment, month] for n, m in measures.items()}))
    close.execute(f"ALTER TABLE {table} ALTER month TYPE DATE")


def write_patterns(close: Close, patterns: dict[str, Pattern]) -> None:
    """Write `reporting_pattern`, from patterns by cover."""
    frames = [_pattern_rows(cover, pattern) for cover, pattern in patterns.items()]
    close.write("reporting_pattern", pd.concat(frames, ignore_index=True))


def reported_shares(close: Close) -> dict[str, Floats]:
    """By cover, the shares that `write_patterns` wrote, by months of delay."""
    rows = close.read("reporting_pattern").sort_values("delay_months")
    return {str(c): own["share_reported"].to_numpy(float) for c, own in rows.groupby("cover")}


def _pattern_rows(cover: str, pattern: Pattern) -> pd.DataFrame:
    columns = {"delay_months": np.arange(len(pattern.shares)), "share_reported": pattern.shares}
    return pd.DataFrame(columns).assign(cover=cover, source=pattern.source)
