"""A close's basis and its inputs, stored in its database so that later edits cannot change them."""

import io
from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from lossbook.assumptions.adjustments import Adjustments
from lossbook.assumptions.basis import Basis, Decrement
from lossbook.assumptions.builder import BasisInputs
from lossbook.assumptions.invalidity import PASSAGES
from lossbook.assumptions.overrides import tables_named, with_defaults
from lossbook.close import Close
from lossbook.core.arrays import Floats
from lossbook.core.findings import Finding
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.extracts.rate_tables import rate_tables
from lossbook.steps.reserves.continuance import curves_in_use
from lossbook.steps.reserves.continuance_tables import read_passage_rates

#: `Adjustments` is stored as a table for each of its fields.
ADJUSTMENT_TABLES = [field.name for field in fields(Adjustments)]
#: What `chosen_inputs` reads, and so `load_basis` for other cells or recoveries.
BASIS_INPUT_TABLES = ["standard_tables", "continuance_curves", "mean_ages", *ADJUSTMENT_TABLES]
_DECREMENTS = ("mortality", "incidence")


def load_basis(
    close: Close,
    cells: pd.DataFrame | None = None,
    *,
    recoveries: Floats | None = None,
    standard: bool = False,
) -> Basis:
    """The basis (set of assumptions) that a close projected with, as stored at that close.

    Later edits to book.yaml or tables/ do not change it. By default its rows are those of the
    close's `cells` table, in order of cell.

    `cells` may be another month's: a scheme that the close did not have takes its partner's or its
    country's estimate. `recoveries`, by cell, multiplies the rate at which claims end. `standard`
    gives the standard basis, even where the experience basis was chosen.

        with read_close(Book(Path("my-book"))) as close:
            lapse_rates = load_basis(close).lapse
    """
    if cells is not None or recoveries is not None or standard:
        cells = Portfolio.of(close).cells if cells is None else cells
        return chosen_inputs(close, standard=standard).build(cells, recoveries)
    arrays: dict[str, Any] = dict(np.load(io.BytesIO(close.value("FROM chosen_basis"))))
    for name in _DECREMENTS:
        # Closes from before year factors stored none.
        arrays.setdefault(f"{name}.year_factors", np.ones((len(arrays["lapse"]), 1)))
        arrays[name] = Decrement(*(arrays.pop(f"{name}.{f.name}") for f in fields(Decrement)))
    return Basis(year=int(arrays.pop("year")), **arrays)


def store_basis(close: Close, basis: Basis) -> None:
    """Keep the basis of the close's own cells as arrays, so that no later step builds it again."""
    arrays = asdict(basis)
    for name in _DECREMENTS:
        arrays |= {f"{name}.{part}": values for part, values in arrays.pop(name).items()}
    packed = io.BytesIO()
    np.savez(packed, **arrays)
    close.execute(
        "CREATE OR REPLACE TABLE chosen_basis AS SELECT $npz AS npz", npz=packed.getvalue()
    )


def store_rate_tables(close: Close) -> list[Finding]:
    """Write `standard_tables`: every rate table that the assumptions name, and `PASSAGES`."""
    findings: list[Finding] = []
    read = rate_tables(close.book.root, close.settings.extracts.tables, findings)
    names = tables_named(with_defaults(close.settings.assumptions))
    tables = [read(name).assign(name=name) for name in names]
    if (passages := read_passage_rates(close)) is not None:
        tables.append(passages.assign(name=PASSAGES))
    close.write("standard_tables", pd.concat(tables) if tables else pd.DataFrame({"name": [""]}))
    return list(dict.fromkeys(findings))


def standard_inputs(close: Close) -> BasisInputs:
    """The settings and rate tables alone, with nothing from the book's experience."""
    tables = close.read("standard_tables")
    passages = tables[tables["name"] == PASSAGES]
    return BasisInputs(
        close.settings.assumptions,
        lambda name: tables[tables["name"] == name],
        close.valuation_date.year,
        passages=passages if len(passages) else None,
    )


def chosen_inputs(close: Close, *, standard: bool = False) -> BasisInputs:
    """What the `assumptions` asset chose. With `standard`, the book's experience is left out."""
    on_experience = close.settings.assumptions.basis == "experience" and not standard
    return replace(
        standard_inputs(close),
        curves=curves_in_use(close, own_curves=on_experience),
        adjustments=Adjustments(*map(close.read, ADJUSTMENT_TABLES)) if on_experience else None,
        mean_ages=dict(close.execute("SELECT scheme_id, age FROM mean_ages").fetchall()),
    )
