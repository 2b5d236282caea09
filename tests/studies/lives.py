"""Lives written inline, and simulated without a close."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from lossbook.accounts.projected import payment_pattern
from lossbook.assumptions.basis import Basis, Decrement
from lossbook.contracts.arrays import Terms
from lossbook.contracts.endings import ended_by
from lossbook.core.codes import AGES, MONTHLY_COVERS
from lossbook.experience import BenefitTerms, Continuance
from lossbook.projection.rates import Rates
from lossbook.reserving.open_claims import ClaimAnnuity
from lossbook.studies.simulation.draws import root_key
from lossbook.studies.simulation.lives import DeterministicProjection, LivesShard
from lossbook.studies.simulation.paths import simulate
from lossbook.studies.simulation.spells import Spells
from lossbook.studies.simulation.state import Behaviour, SimulationModel
from lossbook.studies.simulation.timeline import Timeline

CELL = {
    "cover": "death",
    "premium_basis": "level",
    "earning_rule": 12,
    "refund_rate": 1.0,
    "exclusion_days": 0,
    "mortality": 0.0,
    "incidence": 0.0,
    "lapse": 0.0,
}
COVER = {
    "cell": 0,
    "birth_date": date(1980, 6, 15),
    "start_date": date(2026, 1, 1),
    "last_day": date(2026, 12, 31),
    "premium_months": 1,
    "premium": 10.0,
    "benefit_amount": 1.0,
}


def halving(months, **terms):
    """Benefits for claims of which half end every `months` months."""
    curve = Continuance.from_months([40], 0.5 ** (np.arange(121) / months))
    return ClaimAnnuity.under(curve, BenefitTerms(**terms))


def lasting(months):
    """Benefits for claims that all last until their limit."""
    curve = Continuance.from_months([40], np.ones(121))
    return ClaimAnnuity.under(curve, BenefitTerms(max_benefit_months=months))


@dataclass
class Book:
    """Cells and covers as changes to the ones above. Each cell is a segment."""

    cells: pd.DataFrame
    covers: pd.DataFrame
    benefits: ClaimAnnuity = field(default_factory=lambda: halving(4))
    valuation: date = date(2025, 12, 31)
    reported: dict = field(default_factory=dict)

    def __post_init__(self):
        self.cells = pd.DataFrame([CELL | cell for cell in self.cells])
        self.cells["cell"] = self.cells["segment"] = self.cells.index
        self.covers = pd.DataFrame(
            [COVER | {"person_id": n} | cover for n, cover in enumerate(self.covers)]
        )
        if "policy" in self.covers:
            self.covers["ended_by"] = ended_by(self.covers, self.cells)
        monthly = self.cells["cover"].isin(MONTHLY_COVERS).to_numpy()
        due = self.benefits.by_calendar_month(np.arange(AGES))
        payments = np.array([np.broadcast_to(np.eye(1, due.shape[1]), due.shape), due])
        mortality, incidence, lapse = (
            self.cells[[name]].to_numpy() for name in ("mortality", "incidence", "lapse")
        )
        decrements = Decrement(mortality, 1, 0, 1), Decrement(incidence, 1, 0, 1)
        self.basis = Basis(2026, *decrements, lapse, payments, monthly.astype(int), 0)
        self.spells = Spells.of([self.benefits if m else None for m in monthly])
        self.patterns = [
            payment_pattern(payments[int(m), 40], self.reported.get(cover, np.ones(1)))
            for m, cover in zip(monthly, self.cells["cover"], strict=True)
        ]

    def projection(self, years_later=0):
        rates = Rates.from_basis(self.basis, len(self.cells))
        return DeterministicProjection(
            Terms.from_frame(self.cells), rates, self.valuation, years_later
        )

    def model(self, months=132, **options):
        timeline = Timeline.after(self.valuation, months, 0.05)
        behaviour = Behaviour(**options)
        return SimulationModel.of(
            self.cells, timeline, self.spells, self.patterns, self.reported, behaviour
        )

    def simulate(self, paths, *, seed=0, years_later=0, rows=slice(None), **options):
        paths = range(paths) if isinstance(paths, int) else paths
        lives, projection = LivesShard.from_frame(self.covers[rows]), self.projection(years_later)
        return simulate(lives, projection, self.model(**options), root_key(seed), paths)[1]


def errors_from(expected, by_path):
    """How many standard errors the mean over paths, the first axis, is from `expected`."""
    error = by_path.std(axis=0, ddof=1) / np.sqrt(len(by_path))
    return (by_path.mean(axis=0) - expected) / np.maximum(error, 1e-9 * (1 + np.abs(expected)))
