"""The embedded value of a close."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.core.arrays import Floats
from lossbook.core.findings import Finding
from lossbook.steps.assumptions.plausibility import implausible_settings
from lossbook.steps.studies.population import Population, Shards
from lossbook.steps.studies.value_inputs import inflation, yield_curve
from lossbook.steps.studies.value_model import ByPartner, ValueModel
from lossbook.steps.studies.value_swaps import swap_effects, swaps
from lossbook.studies.value.bands import bands, yearly_figures
from lossbook.studies.value.results import PartnerResults
from lossbook.studies.value.valuation import standard_error

#: The values that are reported with a standard error.
WITH_STANDARD_ERROR = ["pvfp", "profit_share_option_cost", "vif", "new_business_value"]


def study_value(close: Close) -> list[Finding]:
    """Write `embedded_value`, `book_value`, `value_bands` and `value_swaps`."""
    findings: list[Finding] = []
    population = Population(close)
    # Every file is read before the simulation, so that a mistake in one costs no time.
    value_model = ValueModel(population, yield_curve(close, findings), inflation(close, findings))
    other_tables = swaps(population, findings)

    with population.sharded(new_business=False) as shards:
        lives, in_force = shards.lives_by_partner(), _until_precise(value_model, shards)
    by_path = _with_new_business(value_model, in_force)
    projected = value_model.projected_pvfp(value_model.read_monthly("run_off_flows"))
    partners = pd.DataFrame(
        [
            _summary(paths)
            | {"partner": p, "lives": lives.get(p, 0), "projected_pvfp": projected[p]}
            for p, paths in by_path.items()
        ]
    )
    book = _book(value_model, partners, pd.concat(by_path).groupby(level=1).sum())
    close.write("embedded_value", partners)
    close.write("book_value", pd.DataFrame([book]))
    close.write("value_bands", _bands(value_model, in_force))
    close.write_if_any("value_swaps", swap_effects(value_model, other_tables, projected))
    findings += implausible_settings(close, "value")
    return list(dict.fromkeys(findings)) + _findings(close, book)


def _until_precise(value_model: ValueModel, shards: Shards) -> ByPartner:
    """Simulate the lives in force, adding paths until PVFP is precise enough or `max_paths`."""
    settings, batches, done = value_model.close.settings.studies.value, [], 0
    while True:
        paths = range(done, min(done + settings.paths, max(settings.paths, settings.max_paths)))
        batches.append(value_model.simulated(shards, paths, new_business=False))
        results = {
            partner: PartnerResults.stacked([batch[partner] for batch in batches]) + reserve_run_off
            for partner, reserve_run_off in value_model.reserve_run_off.items()
        }
        pvfp = pd.concat(
            [value_model.valuers[p].value(r)["pvfp"] for p, r in results.items()], axis=1
        )
        book, done = pvfp.sum(axis=1), paths.stop
        if done >= settings.max_paths or standard_error(book) <= settings.precision * abs(
            book.mean()
        ):
            return results


def _with_new_business(value_model: ValueModel, in_force: ByPartner) -> dict[str, pd.DataFrame]:
    """Each partner's values by path. New business is worth what it adds to the value in force."""
    volumes = value_model.population.first_year_volumes()
    paths = range(len(next(iter(in_force.values())).present))
    with value_model.population.sharded(new_business=True) as shards:
        selling = ((partner, lives) for partner, lives in shards if partner in volumes)
        sold = value_model.simulated(selling, paths, new_business=True)
    by_path = {}
    for partner, results in in_force.items():
        valuer = value_model.valuers[partner]
        alone = valuer.value(results)
        added = valuer.value(results + sold[partner].times(volumes.get(partner, 0))) - alone
        by_path[partner] = alone.assign(
            new_business_value=added["vif"], new_business_pv_premium=added["pv_premium"]
        )
    return by_path


def _summary(by_path: pd.DataFrame) -> dict[str, float]:
    errors = {f"{name}_std_error": standard_error(by_path[name]) for name in WITH_STANDARD_ERROR}
    return by_path.mean().to_dict() | errors


def _book(
    value_model: ValueModel, partners: pd.DataFrame, by_path: pd.DataFrame
) -> dict[str, float]:
    settings, book = value_model.close.settings.studies.value, _summary(by_path)
    assets = settings.capital.net_assets
    free = 0.0 if assets is None else assets - book["required_capital"]
    return book | {
        "lives": partners["lives"].sum(),
        "paths": len(by_path),
        "projected_pvfp": partners["projected_pvfp"].sum(),
        "free_surplus": free,
        "mcev": free + book["required_capital"] + book["vif"],
        "tax_rate": settings.tax_rate,
        **{f"inflation_{name}": value for name, value in asdict(value_model.inflation).items()},
    }


def _bands(value_model: ValueModel, in_force: ByPartner) -> pd.DataFrame:
    first_year, frames = value_model.model.timeline.first_year, []
    book: dict[str, Floats] = {}
    for partner, results in in_force.items():
        figures = yearly_figures(
            results, value_model.valuers[partner].profit_share(results.shareable)
        )
        frames.append(bands(figures, first_year).assign(partner=partner))
        book = {name: np.add(values, book.get(name, 0)) for name, values in figures.items()}
    return pd.concat([bands(book, first_year), *frames], ignore_index=True).astype(
        {"partner": "str"}
    )


def _findings(close: Close, book: dict[str, float]) -> list[Finding]:
    accounts, settings = close.settings.accounts, close.settings.studies.value
    inflates = settings.inflation.on_expense_rate or any(dict(accounts.expenses).values())
    inflation_given = settings.inflation.model_fields_set - {"on_expense_rate"}
    unset = {
        "yield_curve": not settings.yield_curve and "discount" not in accounts.model_fields_set,
        "tax_rate": "tax_rate" not in settings.model_fields_set,
        "capital": not settings.capital.model_fields_set - {"net_assets"},
        "inflation": inflates and not inflation_given,
    }
    notes = {}
    if defaults := [name for name, missing in unset.items() if missing]:
        notes["value_on_defaults"] = (
            f"The value rests on illustrative defaults for {', '.join(defaults)}. Set your own "
            "under studies.value."
        )
    if settings.capital.net_assets is None:
        notes["no_free_surplus"] = (
            "MCEV holds no free surplus, since studies.value.capital.net_assets is not given."
        )
    if inflation_given and not inflates:
        notes["inflation_unused"] = (
            "Inflation changes nothing, since the close has no accounts.expenses. Set them, or "
            "studies.value.inflation.on_expense_rate."
        )
    if settings.repeat_claim_saving and not accounts.expenses.per_claim:
        notes["saving_unused"] = (
            "repeat_claim_saving changes nothing: the close has no accounts.expenses.per_claim."
        )
    if book["pvfp_std_error"] > settings.precision * abs(book["pvfp"]):
        notes["value_imprecise"] = (
            f"After {book['paths']:,} paths the standard error of PVFP is still over "
            f"{100 * settings.precision:g}% of it. Raise studies.value.max_paths."
        )
    return [Finding("studies", rule, message) for rule, message in notes.items()]
