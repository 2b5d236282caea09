"""The one place where a `Basis` is built: standard rates, then durations, then experience."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lossbook.assumptions.adjustments import Adjustments
from lossbook.assumptions.basis import Basis
from lossbook.assumptions.invalidity import with_passages
from lossbook.assumptions.on_claim import TYPICAL_AGE, with_time_on_claim
from lossbook.assumptions.payments import claim_payments
from lossbook.assumptions.standard import standard_claim_months, standard_rates
from lossbook.assumptions.tables import RateTables
from lossbook.core.arrays import Floats
from lossbook.experience import Continuance
from lossbook.settings.assumptions import AssumptionSettings


@dataclass(frozen=True)
class BasisInputs:
    """All that a basis is built from. Nothing here depends on how cells are numbered."""

    settings: AssumptionSettings
    tables: RateTables | None
    #: The calendar year to which rates with a trend or year factors are brought.
    year: int
    #: Continuance curves by cover. A cover with none is paid its mean duration, `claim_months`.
    curves: Mapping[str, Continuance] = field(default_factory=dict)
    #: What the book's experience changes. None leaves the standard rates as they are.
    adjustments: Adjustments | None = None
    #: By scheme, the insured's mean age, at which the share of premiums waived is measured.
    mean_ages: Mapping[str, int] = field(default_factory=dict)
    #: The rate table of passages from disability to invalidity, if the user's tables chain them.
    passages: pd.DataFrame | None = None

    def build(self, cells: pd.DataFrame, recoveries: Floats | None = None) -> Basis:
        """The basis for `cells`. `recoveries`, by cell, multiplies the rate at which claims end."""
        settings, adjustments = self.settings, self.adjustments
        mortality, incidence, lapse = standard_rates(cells, settings, self.tables, self.year)
        if self.passages is not None:
            incidence = with_passages(
                incidence, cells, self.passages, settings, self.tables, self.year
            )
        claim_months = standard_claim_months(cells, settings)
        payments, curve = claim_payments(cells, claim_months, self.curves, recoveries)
        basis = Basis(self.year, mortality, incidence, lapse, payments, curve, np.zeros(len(cells)))
        if adjustments:
            basis = adjustments.adjust_rates(basis, cells)
        schemes = cells.reindex(columns=["scheme_id"])["scheme_id"]
        ages = [int(self.mean_ages.get(scheme, TYPICAL_AGE)) for scheme in schemes]
        basis = with_time_on_claim(basis, cells, settings, ages)
        # Payout factors come last: they change what a claim is paid, not its time on claim.
        return adjustments.adjust_payments(basis, cells) if adjustments else basis


def standard_basis(
    cells: pd.DataFrame, settings: AssumptionSettings, tables: RateTables | None, year: int
) -> Basis:
    """The standard basis: the assumptions in `settings`, with nothing from the book's experience.

    Every multiplier is 1, and claims are paid their mean duration. `cells` needs `cover`. It may
    have `sex`, `smoker`, `deferred_days`, `max_benefit_months` and the columns that overrides
    select on. `tables` is a function from a rate table's name to its rows; with None, only `soa:N`
    tables can be named. Rates with a trend are brought from `settings.base_year` to `year`.

    >>> settings = AssumptionSettings(
    ...     covers={"unemployment": {"frequency": 0.02, "claim_months": 2.5}}
    ... )
    >>> basis = standard_basis(pd.DataFrame({"cover": ["unemployment"]}), settings, None, 2025)
    >>> float(basis.incidence.by_age[0, 40]), basis.payments[basis.curve[0], 40].tolist()
    (0.02, [1.0, 1.0, 0.5])
    """
    return BasisInputs(settings, tables, year).build(cells)
