"""A close's IBNR, by segment and month of the event, and when its reserves will be paid."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lossbook.assumptions.payments import claim_payments
from lossbook.close import Close
from lossbook.contracts.deferred_period import MAX_MONTHS
from lossbook.core.arrays import Bools, Floats, Ints, quotient
from lossbook.core.codes import INVALIDITY_COVERS, MONTHLY_COVERS
from lossbook.core.findings import Finding
from lossbook.core.months import add_months
from lossbook.core.timescale import ALWAYS, first_days, month_of, months_of
from lossbook.projection.cluster import ProjectionJob
from lossbook.projection.levers import Levers
from lossbook.projection.rates import Rates
from lossbook.projection.together import project_together
from lossbook.reserving import Unreported, unreported_claims
from lossbook.reserving.ibnr import large_claim_cap, large_claims_load, payment_months
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.ibnr.adjustments import write_adjustments
from lossbook.steps.ibnr.working import write_working
from lossbook.steps.reserves.case_reserves import CaseReserves
from lossbook.steps.reserves.claims import claims_by_segment
from lossbook.steps.reserves.continuance import curves_in_use
from lossbook.steps.reserves.reporting import reported_shares, segment_shares

#: The claimant's age assumed for timing IBNR payments, for a cover that has no claims.
USUAL_AGE = 45


def hold_ibnr(close: Close) -> list[Finding]:
    """Write `ibnr`, `ibnr_adjustments`, `reserve_payments`, and the marts of reserves."""
    cases, now = CaseReserves(close), month_of(close.valuation_date)
    segments, claims = claims_by_segment(close, cases.claims)
    claims["cost"] = claims["paid"] + cases.reserve
    history = _History(close, segments, claims)
    ibnr, count, load = np.zeros((3, *history.reported.shape))
    by_cover = {}
    for cover, rows in segments.groupby("cover").indices.items():
        by_cover[str(cover)], load[rows] = history.unreported(str(cover), rows)
        ibnr[rows], count[rows] = by_cover[str(cover)].cost, by_cover[str(cover)].count
    months = now - np.arange(ibnr.shape[1])
    _write_by_month(close, "ibnr", months, ibnr=ibnr, ibnr_count=count, large_claims_ibnr=load)
    write_working(close, claims, by_cover)

    adjusted, findings = write_adjustments(close, segments, ibnr, history.exposure)
    _write_by_month(close, "ibnr_adjustments", months, ibnr=adjusted)
    paid = cases.payments(len(segments)) + _ibnr_payments(cases, segments, ibnr + adjusted)
    _write_by_month(close, "reserve_payments", now + 1 + np.arange(paid.shape[1]), amount=paid)
    close.build("reserves")
    return findings + history.findings()


@dataclass
class _History:
    """The claims, exposure and premium that IBNR rests on, as arrays of [segment, months ago]."""

    close: Close
    segments: pd.DataFrame
    claims: pd.DataFrame

    def __post_init__(self) -> None:
        close, flows = self.close, self.close.query("months_at_risk")
        self.settings = close.settings.reserving
        months = 1 + int(np.append(flows["months_ago"], self.claims["months_ago"]).max(initial=0))
        self.reported = segment_shares(close, "share_reported", len(self.segments), months)
        self.reported = (
            self.reported[:, :months]
            if self.settings.ibnr != "none"
            else np.ones((len(self.segments), months))
        )
        self.exposure = self._by_month(flows, flows["exposure_years"])
        self.premium = self._by_month(flows, flows["earned_premium"])
        self.on_projection = (
            self.settings.prior_on(close.settings.assumptions.basis) == "projection"
        )
        first = months_of(self.segments["claims_from"].fillna(pd.Timestamp(ALWAYS)))
        whole_months = month_of(close.valuation_date) - first + 1
        is_truncated = self.segments["is_truncated"].to_numpy(bool)
        self.is_whole = ~is_truncated[:, None] | (np.arange(months) < whole_months[:, None])
        #: A file of policies in force lacks the exposure of those that had ended.
        self.lacks_exposure = ~is_truncated & (whole_months < self.settings.prior_months)

    def unreported(self, cover: str, rows: Ints) -> tuple[Unreported, Floats]:
        """A cover's IBNR, and the part of its cost that is the load for large claims.

        Segments that lack exposure take the Cape Cod prior, and the others learn nothing from them.
        """
        claims = self.claims[(self.claims["cover"] == cover) & ~self.claims["is_nil"]]
        unreported, load = self._on_cape_cod(cover, claims, rows)
        is_full = ~self.lacks_exposure[rows]
        full = rows[is_full]
        if self.on_projection and len(full):
            prior = self._projected[0][full], self._projected[1][full]
            own, load[is_full] = self._estimate(cover, claims, full, prior), 0
            if own.share_reported[0] < 0.5 and not (claims["months_ago"] == 0).any():
                # It is too early to take silence as good experience.
                for unreported_now in (own.count[:, 0], own.cost[:, 0]):
                    to_come = 1 - self.reported[full, 0]
                    unreported_now[:] = quotient(unreported_now, to_come)
        elif 0 < len(full) < len(rows):
            own, load[is_full] = self._on_cape_cod(cover, claims, full)
        else:
            return unreported, load
        unreported.count[is_full], unreported.cost[is_full] = own.count, own.cost
        return replace(own, count=unreported.count, cost=unreported.cost), load

    def findings(self) -> list[Finding]:
        unclaimed = set(self.segments["cover"]) - set(self.claims["cover"])
        unclaimed -= set(self.settings.prior_loss_ratio)
        if self.on_projection or not unclaimed or (self.reported == 1).all():
            return []
        message = (
            f"No claim has been reported for {', '.join(sorted(unclaimed))}, so no IBNR is held "
            "there. Set reserving.prior_loss_ratio to hold some."
        )
        return [Finding("claims", "no_claims_for_ibnr", message)]

    def _on_cape_cod(
        self, cover: str, claims: pd.DataFrame, rows: Ints
    ) -> tuple[Unreported, Floats]:
        caps: dict[str, float] = {str(c): cap for c, cap in self.settings.large_claim.items()}
        cap = caps.get(cover) or large_claim_cap(claims["cost"].to_numpy())
        capped = claims["cost"].clip(upper=cap)
        unreported = self._estimate(cover, claims.assign(cost=capped), rows)
        load = np.zeros_like(unreported.cost)
        excess = (self._by_month(claims, claims["cost"] - capped) * self.is_whole)[rows]
        if excess.any() and cover not in self.settings.prior_loss_ratio:
            premium = (self.premium * self.is_whole)[rows]
            exposed: Bools = self._largest_benefits[rows] > cap
            load = large_claims_load(excess, premium, self.reported[rows], exposed)
        return replace(unreported, cost=unreported.cost + load), load

    def _estimate(
        self,
        cover: str,
        claims: pd.DataFrame,
        rows: Ints,
        prior: tuple[Floats, Floats] | None = None,
    ) -> Unreported:
        count, cost = self._by_month(claims, 1), self._by_month(claims, claims["cost"])
        ratios: dict[str, float] = {str(c): r for c, r in self.settings.prior_loss_ratio.items()}
        return unreported_claims(
            count[rows],
            cost[rows],
            self.exposure[rows],
            self.premium[rows],
            self.reported[rows],
            self.settings,
            ratios.get(cover),
            prior=prior,
            is_whole=self.is_whole[rows],
        )

    @cached_property
    def _projected(self) -> tuple[Floats, Floats]:
        """The number and cost of claims that the close's basis expects on the actual exposure."""
        close, unreported = self.close, np.flatnonzero((self.reported < 1).any(axis=0))
        if not len(unreported):
            return np.zeros_like(self.exposure), np.zeros_like(self.exposure)
        then = Portfolio(close, add_months(close.month, -int(unreported[-1]) - 1))
        cells = len(then.cells)
        rates = Rates.from_basis(load_basis(close), cells)
        now = month_of(close.valuation_date)
        job = ProjectionJob(then.terms, rates, Levers.neutral(cells, now), then.valuation_date)
        [flows] = project_together([job], then.in_force(), close.settings.compute.dask_scheduler)
        flows["months_ago"] = now - flows["month"]
        scale = quotient(self.exposure, self._by_month(flows, flows["exposure_years"]))
        count, cost = (self._by_month(flows, flows[c]) for c in ("claim_count", "claims_incurred"))
        return scale * count, scale * cost

    @cached_property
    def _largest_benefits(self) -> Floats:
        rows = self.close.query("largest_benefits", monthly=list(MONTHLY_COVERS))
        return (
            rows.set_index("segment")["largest"].reindex(self.segments["segment"]).to_numpy(float)
        )

    def _by_month(self, rows: pd.DataFrame, values: pd.Series | float) -> Floats:
        totals = np.zeros(self.reported.shape)
        np.add.at(totals, (rows["segment"].to_numpy(int), rows["months_ago"].to_numpy(int)), values)
        return totals


def _ibnr_payments(cases: CaseReserves, segments: pd.DataFrame, ibnr: Floats) -> Floats:
    """When the IBNR will be paid, as [segment, month], from the month after the close."""
    close, paid = cases.close, np.zeros((len(segments), MAX_MONTHS + 1))
    payments, curve = claim_payments(
        segments, cases.claim_months[segments["cell"]], curves_in_use(close)
    )
    ages, shares = cases.claims.groupby("cover")["entry_age"].median(), reported_shares(close)
    # Invalidity is paid until the cover ends, which is long before its payments would.
    left = close.query("invalidity_months_left", covers=list(INVALIDITY_COVERS))
    months = segments["segment"].map(left.set_index("segment")["months"])
    months = months.fillna(payments.shape[2]).to_numpy(int)
    for (cover, row, last), alike in segments.groupby(["cover", curve, months]).indices.items():
        reported = shares[cover]
        # A late partner's older claims have been reported to it, and are paid as its latest.
        pending = ibnr[alike, : len(reported)].copy()
        pending[:, -1] += ibnr[alike, len(reported) :].sum(axis=1)
        accruing = payments[row, int(ages.get(cover, USUAL_AGE)), :last]
        due = payment_months(pending, reported, accruing)
        np.add.at(paid, (alike[:, None], np.minimum(np.arange(due.shape[1]), MAX_MONTHS)), due)
    return paid


def _write_by_month(close: Close, table: str, months: np.ndarray, **measures: Floats) -> None:
    """Write arrays of [segment, month], leaving out the empty cells."""
    segment, month = np.nonzero(np.any(list(measures.values()), axis=0))
    keys = {"segment": segment.astype(np.int32), "month": first_days(months[month])}
    close.write(table, pd.DataFrame(keys | {n: m[segment, month] for n, m in measures.items()}))
    close.execute(f"ALTER TABLE {table} ALTER month TYPE DATE")
