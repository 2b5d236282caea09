"""The basis of a close, rebuilt from its database alone."""

from dataclasses import fields, replace

import pandas as pd

from lossbook.assumptions import standard_claim_months
from lossbook.assumptions.adjustments import Adjustments
from lossbook.assumptions.basis import Basis
from lossbook.assumptions.on_claim import TYPICAL_AGE, with_time_on_claim
from lossbook.close import Close
from lossbook.core.arrays import Floats
from lossbook.settings.assumptions import AssumptionSettings
from lossbook.steps.assumptions.standard import kept_basis, kept_settings
from lossbook.steps.reserves.continuance import claim_payments


def load_basis(
    close: Close,
    cells: pd.DataFrame | None = None,
    *,
    recoveries: Floats | None = None,
    standard: bool = False,
) -> Basis:
    """The basis chosen at the close, whatever has since become of book.yaml and tables/.

    `cells` may be another month's: a scheme that the close did not know takes its partner's or its
    country's estimate. `recoveries`, by cell, multiplies the rate at which claims end. `standard`
    gives the assumptions as written, even where experience was chosen.
    """
    cells = close.execute("FROM cells ORDER BY cell").df() if cells is None else cells
    settings = kept_settings(close)
    adjustments = None if standard or settings.basis == "standard" else stored_adjustments(close)
    written, ages = kept_basis(close, cells), close.read("mean_ages")
    return assemble(close, cells, written, settings, adjustments, ages, recoveries)


def assemble(
    close: Close,
    cells: pd.DataFrame,
    written: Basis,
    settings: AssumptionSettings,
    adjustments: Adjustments | None,
    mean_ages: pd.DataFrame,
    recoveries: Floats | None = None,
) -> Basis:
    """The written rates with the close's continuance curves and, if given, its experience."""
    claim_months = standard_claim_months(cells, settings)
    payments, curve = claim_payments(
        close, cells, claim_months, recoveries, own_curves=adjustments is not None
    )
    basis = replace(written, payments=payments, curve=curve)
    if adjustments:
        basis = adjustments.on_rates(basis, cells)
    age_of = dict(zip(mean_ages["scheme_id"], mean_ages["age"], strict=True))
    ages = [int(age_of.get(scheme, TYPICAL_AGE)) for scheme in cells["scheme_id"]]
    basis = with_time_on_claim(basis, cells, settings, ages)
    return adjustments.on_payments(basis, cells) if adjustments else basis


def store_adjustments(close: Close, adjustments: Adjustments) -> None:
    """A table for each field. `multipliers` is already there: credibility wrote it."""
    for field in fields(Adjustments)[1:]:
        close.write(field.name, getattr(adjustments, field.name))


def stored_adjustments(close: Close) -> Adjustments:
    return Adjustments(*(close.read(field.name) for field in fields(Adjustments)))
