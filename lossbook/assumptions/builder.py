"""The one place where a `Basis` is built: standard rates, then durations, then experience."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lossbook.assumptions.adjustments import Adjustments
from lossbook.assumptions.basis import Basis
from lossbook.assumptions.on_claim import TYPICAL_AGE, with_time_on_claim
from lossbook.assumptions.payments import claim_payments
from lossbook.assumptions.standard import standard_claim_months, written_rates
from lossbook.assumptions.tables import RateTables
from lossbook.core.arrays import Floats
from lossbook.experience import Continuance
from lossbook.settings.assumptions import AssumptionSettings


@dataclass(frozen=True)
class BasisInputs:
    """All that a basis is built from. Nothing here depends on how cells are numbered."""

    settings: AssumptionSettings
    tables: RateTables | None
    #: The calendar year to which rates with a trend are brought.
    year: int
    #: By cover. One that has no curve is paid its mean duration, `claim_months`.
    curves: Mapping[str, Continuance] = field(default_factory=dict)
    #: What the book's experience changes. None leaves the standard rates as they are.
    adjustments: Adjustments | None = None
    #: By scheme, the insured's mean age, at which the share of premiums waived is measured.
    mean_ages: Mapping[str, int] = field(default_factory=dict)

    def build(self, cells: pd.DataFrame, recoveries: Floats | None = None) -> Basis:
        """`recoveries`, by cell, multiplies the rate at which claims end."""
        settings, adjustments = self.settings, self.adjustments
        mortality, incidence, lapse = written_rates(cells, settings, self.tables, self.year)
        claim_months = standard_claim_months(cells, settings)
        payments, curve = claim_payments(cells, claim_months, self.curves, recoveries)
        basis = Basis(self.year, mortality, incidence, lapse, payments, curve, np.zeros(len(cells)))
        if adjustments:
            basis = adjustments.on_rates(basis, cells)
        schemes = cells.reindex(columns=["scheme_id"])["scheme_id"]
        ages = [int(self.mean_ages.get(scheme, TYPICAL_AGE)) for scheme in schemes]
        basis = with_time_on_claim(basis, cells, settings, ages)
        # Payouts come last: a claim that is paid less still keeps its claimant as long.
        return adjustments.on_payments(basis, cells) if adjustments else basis


def standard_basis(
    cells: pd.DataFrame, settings: AssumptionSettings, tables: RateTables | None, year: int
) -> Basis:
    """The assumptions as written, with every multiplier at 1 and claims paid their mean duration.

    `cells` needs `cover`. It may have `sex`, `smoker`, `deferred_days`, `max_benefit_months` and
    the columns that overrides select on. Without `tables`, only `soa:N` tables can be named.
    Rates with a trend are brought from `settings.base_year` to `year`.
    """
    return BasisInputs(settings, tables, year).build(cells)
