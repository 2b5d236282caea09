"""The sensitivity of PVFP to other incidence and continuance tables ("swaps").

A swap is valued on the deterministic projection, so that its effect carries no sampling error.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lossbook.assumptions import standard_basis
from lossbook.assumptions.adjustments import payout_by_cell
from lossbook.assumptions.basis import Basis, Decrement, stacked
from lossbook.assumptions.invalidity import INCAPACITY
from lossbook.core.codes import AGES, Cover
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.experience import Continuance
from lossbook.settings.assumptions import Override, RateScope
from lossbook.settings.rates import Incidence
from lossbook.steps.assumptions.basis import chosen_inputs, load_basis
from lossbook.steps.extracts.rate_tables import rate_tables
from lossbook.steps.projection.flows import run_off_flows
from lossbook.steps.reserves.continuance import BOOK, stored_curves
from lossbook.steps.reserves.continuance_tables import read_curves
from lossbook.steps.studies.population import Population
from lossbook.steps.studies.value_model import ValueModel


@dataclass(frozen=True)
class Swap:
    """The `Basis` and the continuance curves that replace the close's."""

    name: str
    basis: Basis
    curves: Mapping[str, Continuance]


def swaps(population: Population, findings: list[Finding]) -> list[Swap]:
    """The swaps to value: the built-in ones, then those of `studies.value.swaps`."""
    close, found = population.close, list(_usual_swaps(population))
    for name, tables in close.settings.studies.value.swaps.items():
        where = f"book.yaml, studies.value.swaps.{name}"
        if absent := {*tables.incidence, *tables.continuance} - {
            *population.portfolio.cells["cover"]
        }:
            raise LossbookError(f"{where}: the book has no {min(absent)} cover.\nRemove its table.")
        curves: dict[str, Continuance] = {}
        for cover, files in sorted(tables.continuance.items()):
            curves |= _with_incapacity(read_curves(close, cover, files, findings))
        basis = _on_curves(population, curves)
        if tables.incidence:
            basis = replace(
                basis, incidence=_incidence(population, tables.incidence, where, findings)
            )
        found = [swap for swap in found if swap.name != name]
        found.append(Swap(name, basis, population.curves() | curves))
    return found


def swap_effects(
    value_model: ValueModel, tables: list[Swap], base: pd.Series
) -> list[pd.DataFrame]:
    """A row per swap and partner. `base` is the PVFP of the close's own projection."""
    population, frames = value_model.population, []
    partners = population.portfolio.segments["partner"]
    for swap in tables:
        flows = value_model.months_from_close(run_off_flows(population.portfolio, swap.basis))
        change = population.reserve_change(population.benefits(swap.curves))
        # A change in the open claims' reserves is a claim of the first month.
        strengthening = pd.DataFrame(
            {"segment": partners.index, "month": 0, "claims_incurred": change}
        )
        pvfp = value_model.projected_pvfp(pd.concat([flows, strengthening]).fillna(0))
        columns = {
            "swap": swap.name,
            "projected_pvfp": pvfp,
            "pvfp_change": pvfp - base,
            "reserve_change": pd.Series(change).groupby(partners).sum(),
        }
        frames.append(pd.DataFrame(columns).rename_axis("partner").reset_index())
    return frames


def _usual_swaps(population: Population) -> Iterator[Swap]:
    close, own, curves = population.close, population.basis, population.curves()
    if close.settings.assumptions.basis == "experience":
        standard, written = load_basis(close, standard=True), population.curves(standard=True)
        durations = replace(own, payments=standard.payments, curve=standard.curve)
        yield Swap("standard incidence", replace(own, incidence=standard.incidence), curves)
        yield Swap("standard continuance", durations, written)
        both = replace(durations, incidence=standard.incidence)
        yield Swap("standard incidence and continuance", both, written)
    stored = stored_curves(close)
    for (cover, source), curve in stored.items():
        if cover == INCAPACITY:
            continue
        if cover not in curves or not np.array_equal(curves[cover].survivors, curve.survivors):
            name = f"{cover} on {'its own curve' if source == BOOK else 'its table'}"
            other = _with_incapacity({cover: curve}, stored.get((INCAPACITY, source)))
            yield Swap(name, _on_curves(population, other), curves | other)


def _with_incapacity(
    curves: dict[str, Continuance], incapacity: Continuance | None = None
) -> dict[str, Continuance]:
    """A swap of disability's curve also replaces that of the schemes with an invalidity cover."""
    if "disability" not in curves:
        return curves
    return {INCAPACITY: incapacity or curves["disability"]} | curves


def _on_curves(population: Population, curves: Mapping[str, Continuance]) -> Basis:
    """The close's basis with these covers' continuance curves, keeping its payout factors."""
    close, basis, cells = population.close, population.basis, population.portfolio.cells
    adjustments = chosen_inputs(close).adjustments
    payout = (
        payout_by_cell(adjustments.payout_factors, cells) if adjustments else np.ones(len(cells))
    )
    rows, curve, known = list(basis.payments), np.array(basis.curve), {}
    for cell, benefits in enumerate(population.benefits(curves)):
        if benefits and cells["cover"][cell] in curves:
            if (key := (id(benefits), payout[cell])) not in known:
                known[key] = len(rows)
                rows.append(payout[cell] * benefits.by_calendar_month(np.arange(AGES)))
            curve[cell] = known[key]
    months = max(row.shape[1] for row in rows)
    payments = np.array([np.pad(row, ((0, 0), (0, months - row.shape[1]))) for row in rows])
    return replace(basis, payments=payments, curve=curve)


def _incidence(
    population: Population, given: dict[Cover, Incidence], where: str, findings: list[Finding]
) -> Decrement:
    """The close's claim rates, with those of the covers in `given` replaced as written.

    They are applied as a last override of the whole book, with no experience multiplier.
    """
    close, cells = population.close, population.portfolio.cells
    settings, kept = close.settings.assumptions, close.read("standard_tables")
    if settings.base_year is None and any(rate.trend for rate in given.values()):
        raise LossbookError(
            f"{where}: a trend needs assumptions.base_year.\nSet it, and close again."
        )
    read = rate_tables(close.book.root, close.settings.extracts.tables, findings)
    overrides = [*settings.overrides, Override(where=RateScope(), covers=given)]
    written = standard_basis(
        cells,
        settings.model_copy(update={"overrides": overrides}),
        lambda name: rows if len(rows := kept[kept["name"] == name]) else read(name),
        close.valuation_date.year,
    ).incidence
    own = population.basis.incidence
    swapped = cells["cover"].isin(list(given)).to_numpy()
    return stacked([own, written]).take(np.arange(len(cells)) + swapped * len(cells))
