"""The inputs of both studies' simulations: a close's lives, in shards, and claim durations."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from lossbook.assumptions import standard_claim_months
from lossbook.assumptions.basis import Basis
from lossbook.assumptions.invalidity import curve_names
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.contracts.arrays import Terms
from lossbook.contracts.deferred_period import benefit_terms
from lossbook.core.arrays import Floats
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.core.months import add_months, month_end
from lossbook.core.progress import tracked
from lossbook.core.timescale import days
from lossbook.experience import BenefitTerms, Continuance
from lossbook.projection.rates import Rates
from lossbook.reserving.open_claims import ClaimAnnuity, exponential_continuance
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.reserves.claims import accepted_claims
from lossbook.steps.reserves.continuance import curves_in_use
from lossbook.studies.simulation.lives import DeterministicProjection, LivesShard
from lossbook.studies.simulation.spells import Spells

#: Lives in a shard. It is fixed so that sums are always made in the same order.
SHARD_LIVES = 2048
_DAYS_IN_A_CALENDAR_MONTH = 365.25 / 12


@dataclass
class Population:
    """The insured lives of a close, with its `Basis` and its continuance curves."""

    close: Close

    @cached_property
    def portfolio(self) -> Portfolio:
        return Portfolio.of(self.close)

    @cached_property
    def basis(self) -> Basis:
        return load_basis(self.close)

    @cached_property
    def spells(self) -> Spells:
        return Spells.of(self.benefits(self.curves()))

    def projection(
        self, *, new_business: bool, lapse: float | None = None
    ) -> DeterministicProjection:
        """The projection of the lives in force or of new business. `lapse` replaces its rates."""
        basis = self.basis if lapse is None else replace(self.basis, lapse=np.array(lapse))
        rates = Rates.from_basis(basis, len(self.portfolio.cells))
        return DeterministicProjection(
            self.portfolio.terms, rates, self.close.valuation_date, int(new_business)
        )

    def curves(self, *, standard: bool = False) -> dict[str, Continuance]:
        """By cover, the continuance curves of the close's basis, or of the standard one."""
        standard = standard or self.close.settings.assumptions.basis == "standard"
        return curves_in_use(self.close, own_curves=not standard)

    def benefits(
        self, curves: Mapping[str, Continuance], recoveries: float = 1
    ) -> list[ClaimAnnuity | None]:
        """By cell, the expected benefits of a claim on `curves`; None for a lump sum.

        A cover with no curve has a constant recovery rate. `recoveries` multiplies the rates.
        """
        cells = self.portfolio.cells
        means = standard_claim_months(cells, self.close.settings.assumptions)

        @cache
        def under(name: str, terms: BenefitTerms, months: float) -> ClaimAnnuity:
            curve = curves.get(name) or exponential_continuance(months, terms)
            return ClaimAnnuity.under(curve.with_recoveries(recoveries), terms)

        return [
            under(name, terms, 0 if name in curves else months) if cover in MONTHLY_COVERS else None
            for cover, name, terms, months in zip(
                cells["cover"], curve_names(cells, curves), benefit_terms(cells), means, strict=True
            )
        ]

    @cached_property
    def open_claims(self) -> pd.DataFrame:
        """Claims for a monthly benefit that are still running, with the fields of `OpenClaims`."""
        claims = accepted_claims(self.close).merge(
            self.close.read("claim_reserves"), on="claim_key"
        )
        days_left = np.fmin(claims["last_covered_day"], claims["end_day"]) - claims["elapsed_days"]
        months_left = np.ceil(days_left / _DAYS_IN_A_CALENDAR_MONTH)
        months_off = (claims["days_off_claim"] / _DAYS_IN_A_CALENDAR_MONTH).round().astype(int)
        months_on_claim = (claims["months_ago"] - months_off).clip(lower=0)
        running = claims.assign(
            open_month=months_on_claim,
            open_last=months_on_claim + months_left,
            open_entry_age=claims["entry_age"],
        )[claims["is_open"] & claims["monthly"] & (days_left > 0) & (claims["months_ago"] >= 0)]
        to_come = running["benefit"] * _remaining(running, self.spells)
        amount = np.minimum(to_come, running["reserve"].clip(lower=0))
        return running.assign(open_amount=amount).filter(regex="^(claim_key|cell|segment|open_.*)$")

    def reserve_change(self, benefits: list[ClaimAnnuity | None]) -> Floats:
        """By segment, the change in open claims' reserves if they were valued on `benefits`."""
        claims = self.open_claims
        now, then = _remaining(claims, self.spells), _remaining(claims, Spells.of(benefits))
        change = claims["open_amount"] * np.divide(then - now, now, out=0 * now, where=now > 0)
        return np.bincount(claims["segment"], change, len(self.portfolio.segments)).astype(float)

    def first_year_volumes(self) -> dict[str, float]:
        """By partner, next year's sales as a multiple of last year's."""
        sql = "SELECT partner, volume FROM new_business_plan WHERE years_ahead = 1 AND volume > 0"
        return dict(self.close.execute(sql).fetchall())

    @contextmanager
    def sharded(self, *, new_business: bool) -> Iterator["Shards"]:
        """Shards of the lives in force or on claim or, for new business, of last year's sales."""
        close = self.close
        year_ago = month_end(add_months(close.month, -12)) if new_business else None
        table = "simulated_sales" if new_business else "simulated_covers"
        with close.viewing("open_claims", self.open_claims):
            sql = f"CREATE OR REPLACE TEMP TABLE {table} AS\n{statement('simulated_covers')}"
            close.execute(sql, sold_after=year_ago, lives=SHARD_LIVES)
        try:
            yield Shards(close, table, self.portfolio.terms if new_business else None)
        finally:
            close.execute(f"DROP TABLE {table}")


@dataclass(frozen=True)
class Shards:
    """The lives of a temporary table of covers, read one shard at a time."""

    close: Close
    table: str
    #: Given for covers that are sold again a year later, and so may join a later generation.
    resold_on: Terms | None

    def lives_by_partner(self) -> dict[str, int]:
        sql = f"SELECT partner, count(DISTINCT person_id) FROM {self.table} GROUP BY ALL"
        return dict(self.close.execute(sql).fetchall())

    def __iter__(self) -> Iterator[tuple[str, LivesShard]]:
        return self.of(None)

    def of(self, partner: str | None) -> Iterator[tuple[str, LivesShard]]:
        """Each shard of one partner, or of all, with its partner."""
        bounds = self.close.execute(
            f"SELECT partner, min(rowid) AS begin, max(rowid) + 1 FROM {self.table} "
            "WHERE coalesce(partner = $partner, true) GROUP BY partner, shard ORDER BY begin",
            partner=partner,
        ).fetchall()
        for owner, begin, stop in tracked(bounds, "shard"):
            sql = f"FROM {self.table} WHERE rowid >= $begin AND rowid < $stop"
            rows = self.close.execute(sql, begin=begin, stop=stop).df()
            if self.resold_on:
                start = days(rows["start_date"])
                rows["cell"] = self.resold_on.cell_when_sold_again(
                    rows["cell"].to_numpy(), start, 1
                )
            yield owner, LivesShard.from_frame(rows)


def _remaining(claims: pd.DataFrame, spells: Spells) -> Floats:
    names = ["cell", "open_entry_age", "open_month", "open_last"]
    return spells.remaining(*claims[names].to_numpy(int).T)
