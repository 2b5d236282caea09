"""The true parameters of a demo book, which its close estimates."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from lossbook.assumptions import standard_basis
from lossbook.contracts.deferred_period import days_paid
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES, POLICY_YEARS
from lossbook.core.timescale import days, months_later
from lossbook.demo.events import mean_years
from lossbook.demo.schemes import FURTHER_SCHEMES, FX, SCHEMES, TARIFF, covers_sold, schemes_extract
from lossbook.demo.troubles import Troubles
from lossbook.settings.assumptions import AssumptionSettings

LOAN_TYPES = ["mortgage", "consumer", "none"]
MORTGAGE, CONSUMER, NO_LOAN = range(3)
SEXES, SMOKERS = ["F", "M"], ["no", "yes"]
#: Cells of one scheme and cover: by loan type, then sex, then smoker status.
CELLS_PER_TERMS = 12

#: Yearly lapse rates by loan type and policy year, before each scheme's own level.
_LAPSES = [
    [0.03, 0.05, 0.07, 0.08, 0.07],
    [0.16, 0.14, 0.12, 0.1, 0.1],
    [0.18, 0.13, 0.1, 0.08, 0.07],
]
_MORTALITY_BY_LOAN_TYPE = [0.85, 1.12, 1.0]
#: Weibull shape, and scale in days, of the time from an event to recovery.
_DURATIONS = {
    "disability": (0.6, 75.0),
    "unemployment": (1.1, 230.0),
    "hospitalisation": (0.7, 11.0),
    "invalidity": (1.0, 12_000.0),
}
#: Standard deviations of the logarithm of risk, by cover.
_PARTNER_SPREAD, _SCHEME_SPREAD = 0.15, 0.2
#: Past every scheme's benefit limit; and, where one has none, past the end of every cover.
_LONGEST_LIMIT_DAYS, _LONGEST_COVER_DAYS = 1300, 11_400
#: What the terms that only some schemes state are for the others.
_UNSTATED = {
    "claim_ends": "nothing",
    "relapse_days": 0,
    "broker_commission_rate": 0.0,
    "clawback_months": 0,
    "cooling_off_days": 0,
}


@dataclass(frozen=True)
class Hazard:
    """Events per year of exposure, by cell."""

    by_age: Floats
    selection: Floats

    def at(self, cell: Any, birth: Any, start: Any, day: Any) -> Floats:
        age = np.minimum(mean_years(birth, day), AGES - 1)
        year = np.minimum(mean_years(start, day), POLICY_YEARS - 1)
        return self.by_age[cell, age] * self.selection[cell, year]

    def ceiling(self, cell: Any, birth: Any, last: Any) -> Floats:
        """A rate that the hazard does not exceed up to day `last`."""
        highest = np.maximum.accumulate(self.by_age, axis=1) * self.selection.max(1, keepdims=True)
        return highest[cell, np.clip(mean_years(birth, last), 0, AGES - 1)]


def recovery_survival(cover: str, day: Any) -> Floats:
    """The share of spells that last more than `day` days, deferred period or not."""
    shape, scale = _DURATIONS[cover]
    return np.exp(-((np.asarray(day) / scale) ** shape))


class World:
    """The true hazards, lapse rates, claim durations and reporting delays of a demo book.

    Arrays are indexed by scheme (`schemes`), by row of `terms` (a scheme and cover), or by cell.
    """

    def __init__(
        self,
        seed: int,
        valuation_date: date,
        frequency_ratio: float,
        mean_delay_days: float,
        troubles: bool = False,
        all_contracts: bool = False,
    ) -> None:
        rng = np.random.default_rng([seed, 0])
        self.mean_delay_days = mean_delay_days
        self.valuation = int(days(valuation_date))
        #: Events are drawn up to twelve months after the last close.
        self.horizon = int(months_later(self.valuation + 1, 12)) - 1

        self.all_contracts = all_contracts
        self.schemes = (*SCHEMES, *FURTHER_SCHEMES) if all_contracts else SCHEMES
        self.longest_claim_days = _LONGEST_COVER_DAYS if all_contracts else _LONGEST_LIMIT_DAYS
        terms = schemes_extract(self.schemes)
        for name, unstated in _UNSTATED.items():
            terms[name] = (
                terms[name].fillna(unstated).astype(type(unstated)) if name in terms else unstated
            )
        self.covers = covers_sold(terms)
        self.terms = terms.assign(fx=terms["currency"].map(FX), segment=terms.index)
        self.scheme = pd.factorize(terms["scheme_id"])[0]
        self.first_terms = np.flatnonzero(np.diff(self.scheme, prepend=-1))
        self.cells = _cells(self.terms)
        self.troubles = Troubles(
            terms, self.valuation, np.random.default_rng([seed, 2]) if troubles else None
        )

        partner, cover = (
            pd.factorize(terms["partner"])[0],
            pd.Index(self.covers).get_indexer(terms["cover"]),
        )
        by_partner = _lognormal_factors(rng, _PARTNER_SPREAD, (partner.max() + 1, len(self.covers)))
        by_scheme = _lognormal_factors(rng, _SCHEME_SPREAD, (len(self.schemes), len(self.covers)))
        by_scheme *= frequency_ratio * by_partner[partner[self.first_terms]]
        by_scheme *= np.array([scheme.risk for scheme in self.schemes])[:, None]
        self._set_hazards(
            by_scheme[self.scheme, cover], by_scheme[self.scheme, 0], valuation_date.year
        )

        #: [scheme, loan type, policy year]; the last year repeats.
        self.lapse = _lognormal_factors(rng, 0.15, (len(self.schemes), 1, 1)) * np.array(_LAPSES)
        self._set_durations()

    def _set_hazards(self, claims: Floats, deaths: Floats, year: int) -> None:
        """The default standard assumptions, times each scheme and cover's own level."""
        basis = standard_basis(self.cells, AssumptionSettings(), None, year)
        row, loan_type = self.cells["segment"], self.cells["loan_type"].map(LOAN_TYPES.index)
        cover = self.cells["cover"].to_numpy()[:, None]
        force = -np.log1p(-np.minimum(basis.mortality.by_age, 0.99))
        level = deaths[row] * np.take(_MORTALITY_BY_LOAN_TYPE, loan_type)
        self.mortality = Hazard(force * level[:, None], basis.mortality.selection)
        selection = np.where(cover == "death", basis.mortality.selection, basis.incidence.selection)
        self.standard = Hazard(np.where(cover == "death", force, basis.incidence.by_age), selection)
        true = np.where(
            cover == "death", self.mortality.by_age, basis.incidence.by_age * claims[row, None]
        )
        # Accidental deaths are some of the deaths.
        most = self.mortality.by_age * self.mortality.selection.min(1, keepdims=True)
        true = np.where(cover == "accidental_death", np.minimum(true, most), true)
        self.incidence = Hazard(true, selection)

    def _set_durations(self) -> None:
        day = np.arange(self.longest_claim_days + 1)
        #: [terms, d]: the benefits due to a claim of `d` days, and the share that last longer.
        self.benefits_due = np.ones((len(self.terms), len(day)))
        self.survival = np.zeros_like(self.benefits_due)
        for row, t in enumerate(self.terms.itertuples()):
            if t.cover in _DURATIONS:
                due = days_paid(day, t.deferred_days, t.deferred_type) / 30
                limit = np.inf if pd.isna(t.max_benefit_months) else t.max_benefit_months
                self.benefits_due[row] = np.minimum(due, limit)
                lasting = recovery_survival(t.cover, np.maximum(day, t.deferred_days))
                self.survival[row] = lasting / lasting[0] * (due < limit)
        #: [terms, d]: the benefits that a claim can expect if it may last `d` days at most.
        self.benefits_expected = self.benefits_due.copy()
        gained = np.cumsum(np.diff(self.benefits_due) * self.survival[:, :-1], axis=1)
        self.benefits_expected[:, 1:] = self.benefits_due[:, :1] + gained

    def term(self, name: str, rows: Any) -> np.ndarray:
        """A column of `terms`, for each of `rows`."""
        return self.terms[name].to_numpy()[np.asarray(rows)]

    def has_cover(self, rows: Any, *covers: str) -> np.ndarray:
        return self.terms["cover"].isin(covers).to_numpy()[np.asarray(rows)]

    def lapse_hazard(self, scheme: Any, loan_type: Any, start: Any, day: Any) -> Floats:
        year = np.minimum(mean_years(start, day), self.lapse.shape[2] - 1)
        return -np.log1p(-self.lapse)[scheme, loan_type, year]

    def reporting_delays(self, rng: np.random.Generator, terms: Any, event: Any) -> Ints:
        delays = rng.gamma(1.2, self.mean_delay_days / 1.2, len(event))
        return np.rint(delays * self.troubles.delay_factor(terms, event)).astype(np.int64)


def cell_of(terms: Any, lives: pd.DataFrame) -> Ints:
    """The cell of each life, given its row of `World.terms`."""
    within = 4 * lives["loan_type"] + 2 * lives["sex"] + lives["smoker"]
    return CELLS_PER_TERMS * np.asarray(terms, dtype=np.int64) + within.to_numpy()


def _cells(terms: pd.DataFrame) -> pd.DataFrame:
    kinds = pd.MultiIndex.from_product(
        [LOAN_TYPES, SEXES, SMOKERS], names=["loan_type", "sex", "smoker"]
    )
    cells = terms.drop(columns="loan_type").merge(kinds.to_frame(index=False), how="cross")
    return cells.assign(cell=cells.index, premium_rates=[TARIFF] * len(cells))


def _lognormal_factors(rng: np.random.Generator, spread: float, shape: tuple[int, ...]) -> Floats:
    """Lognormal factors of mean 1, whose logarithm has the standard deviation `spread`."""
    return rng.lognormal(-(spread**2) / 2, spread, shape)
