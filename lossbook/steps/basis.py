"""The basis of a close: kept in its database, and rebuilt from there alone."""

from dataclasses import replace

import pandas as pd

from lossbook.arrays import Floats
from lossbook.assumptions import standard_basis, standard_claim_months
from lossbook.assumptions.layers import tables_named, with_defaults
from lossbook.basis import Basis
from lossbook.close import Close
from lossbook.experience.mean_duration import mean_duration_payments
from lossbook.settings.assumptions import AssumptionSettings
from lossbook.steps.rate_tables import rate_tables


def keep_standard(close: Close) -> None:
    """Copy the written assumptions, with their defaults and tables, into the close."""
    settings = with_defaults(close.settings.assumptions)
    read = rate_tables(close.book.root)
    tables = [read(name).assign(name=name) for name in tables_named(settings)]
    close.write("standard_tables", pd.concat(tables) if tables else pd.DataFrame({"name": [""]}))
    written = settings.model_dump_json(exclude_unset=True)
    close.write("standard_settings", pd.DataFrame({"settings": [written]}))


def kept_settings(close: Close) -> AssumptionSettings:
    return AssumptionSettings.model_validate_json(close.value("FROM standard_settings"))


def load_basis(
    close: Close,
    cells: pd.DataFrame | None = None,
    *,
    recoveries: Floats | None = None,
    standard: bool = False,
) -> Basis:
    """The basis chosen for the close, for its own cells or for others."""
    cells = close.read("cells").sort_values("cell") if cells is None else cells
    settings, tables = kept_settings(close), close.read("standard_tables")
    basis = standard_basis(
        cells, settings, lambda name: tables[tables["name"] == name], close.valuation_date.year
    )
    limits = cells["max_benefit_months"].to_numpy(float, na_value=float("nan"))
    payments, curve = mean_duration_payments(
        standard_claim_months(cells, settings), limits, recoveries
    )
    return replace(basis, payments=payments, curve=curve)
