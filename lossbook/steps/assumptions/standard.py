"""The standard assumptions of a close, kept in its database with the tables that they name."""

import pandas as pd

from lossbook.assumptions.basis import Basis
from lossbook.assumptions.overrides import tables_named, with_defaults
from lossbook.assumptions.standard import written_basis
from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.settings.assumptions import AssumptionSettings
from lossbook.steps.extracts.rate_tables import rate_tables


def keep_standard(close: Close) -> list[Finding]:
    """Write `standard_settings` and `standard_tables`, safe from later edits to the book."""
    settings = with_defaults(close.settings.assumptions)
    findings: list[Finding] = []
    read = rate_tables(close.book.root, close.settings.extracts.tables, findings)
    tables = [read(name).assign(name=name) for name in tables_named(settings)]
    close.write("standard_tables", pd.concat(tables) if tables else pd.DataFrame({"name": [""]}))
    written = settings.model_dump_json(exclude_unset=True)
    close.write("standard_settings", pd.DataFrame({"settings": [written]}))
    return list(dict.fromkeys(findings))


def kept_settings(close: Close) -> AssumptionSettings:
    return AssumptionSettings.model_validate_json(
        close.read("standard_settings")["settings"].item()
    )


def kept_basis(close: Close, cells: pd.DataFrame) -> Basis:
    """The rates as they were written at the close."""
    tables = close.read("standard_tables")
    return written_basis(
        cells,
        kept_settings(close),
        lambda name: tables[tables["name"] == name],
        close.valuation_date.year,
    )
