"""A close's own mortality tables: fitted, validated, valued and exported."""

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.backtest import backtest_year
from lossbook.steps.mortality.effect import table_effect
from lossbook.steps.mortality.exposure import SEXES, MortalityExposure, measure_exposure
from lossbook.steps.mortality.fit import ALL, Fit, fit_tables
from lossbook.steps.mortality.marts import selection_rows, study_rows, table_rows, validation_row

MARTS = [f"mortality_{name}" for name in ("study", "tables", "validation", "selection", "effect")]
#: A table whose chi-square test has a smaller p-value is reported.
POOR_FIT_P_VALUE = 0.01


def build_mortality_tables(close: Close) -> list[Finding]:
    """Write the mortality marts, and the tables as files that `tables/` can take."""
    settings, portfolio = close.settings.experience.mortality, Portfolio.of(close)
    for mart in MARTS:
        close.write_if_any(mart, [])
    close.export("mortality", {})
    cells = portfolio.cells[portfolio.cells["cover"] == "death"]
    if cells.empty:
        return []
    lives = measure_exposure(close, cells)
    close.write_if_any("mortality_study", [study_rows(lives.rows)] if len(lives.rows) else [])
    rows = lives.rows[
        lives.rows["year"].between(settings.first_year or 0, settings.last_year or 9999)
    ]
    if not (rows["deaths"].sum() and rows["exposure_years"].sum()):
        message = "The study years have no accepted death claim, so no mortality table is fitted."
        return [Finding("claims", "no_mortality_table", message)]

    parts = {ALL: rows} | {
        str(loan_type): part
        for loan_type, part in rows.groupby("loan_type")
        if part["exposure_years"].any()
    }
    fits, tables, validation, selection = {}, [], [], []
    for loan_type, part in parts.items():
        others = rows.drop(part.index)
        fit = fits[loan_type] = fit_tables(lives, part, others, settings)
        selection.append(selection_rows(fit, part).assign(loan_type=loan_type))
        forecasts = _back_test(close, lives, part, others)
        for sex in SEXES:
            own, key = part[part["sex"] == sex], {"loan_type": loan_type, "sex": sex}
            tables.append(table_rows(fit, own, sex).assign(**key))
            validation.append(key | validation_row(fit, own, sex, tables[-1]) | forecasts[sex])
    close.write("mortality_validation", pd.DataFrame(validation))
    close.write_if_any("mortality_tables", tables)
    close.write_if_any("mortality_selection", selection)
    close.write("mortality_effect", table_effect(portfolio, lives.current, fits))
    close.export("mortality", _files(close, fits))
    return _findings(close, pd.DataFrame(validation), rows)


def _back_test(
    close: Close, lives: MortalityExposure, rows: pd.DataFrame, others: pd.DataFrame
) -> dict[str, dict[str, float]]:
    """By sex, the last complete year's deaths against a table fitted to the years before it."""
    settings = close.settings.experience.mortality
    complete = backtest_year(close.valuation_date)
    year = min(complete, settings.last_year or complete)
    before, held_out = rows[rows["year"] < year], rows[rows["year"] == year]
    names = [f"backtest_{name}" for name in ("year", "deaths", "fitted_deaths", "expected_deaths")]
    if held_out.empty or not before["exposure_years"].any():
        return dict.fromkeys(SEXES, dict.fromkeys(names, np.nan))
    fit = fit_tables(lives, before, others[others["year"] < year], settings)
    forecasts = {}
    for sex in SEXES:
        own = held_out[held_out["sex"] == sex]
        figures = (
            year,
            own["deaths"].sum(),
            fit.expected_deaths(own, sex),
            own["expected_deaths"].sum(),
        )
        forecasts[sex] = dict(zip(names, figures, strict=True))
    return forecasts


def _files(close: Close, fits: dict[str, Fit]) -> dict[str, str]:
    """A file per table, and the settings that put them to use."""
    files, written = {}, {}
    for loan_type, fit in fits.items():
        name = f"mortality_{loan_type}.csv"
        rates = pd.DataFrame({sex: table.q for sex, table in fit.tables.items()})
        files[name] = rates.to_csv(index_label="age", float_format="%.8f", lineterminator="\n")
        written[loan_type] = (
            f"{{table: tables/{name}, usage: 1, loading: 0, smoker: {{}}, "
            f"selection: {fit.selection.round(4).tolist()}}}"
        )
    lines = [
        f"# Fitted at the close of {close.month}, for the year {close.valuation_date.year}.",
        "# To use the tables, copy them to the book's tables/ and merge this into book.yaml.",
        "assumptions:",
        f"  mortality: {written.pop(ALL)}",
        "  overrides:",
        *(
            f"    - where: {{loan_type: {t}}}\n      mortality: {text}"
            for t, text in written.items()
        ),
    ]
    return files | {"mortality.yaml": "\n".join(lines) + "\n"}


def _findings(close: Close, validation: pd.DataFrame, rows: pd.DataFrame) -> list[Finding]:
    names = validation["loan_type"] + " " + validation["sex"]
    findings = []
    if len(thin := names[validation["method"] == "factor"]):
        message = (
            "These fitted mortality tables are one factor on the current table, for want of "
            f"{close.settings.experience.mortality.min_deaths} deaths: {', '.join(thin)}."
        )
        findings.append(Finding("claims", "thin_mortality_table", message))
    if len(poor := names[validation["chi_square_p"] < POOR_FIT_P_VALUE]):
        message = (
            f"These fitted mortality tables fail the chi-square test at {POOR_FIT_P_VALUE:.0%}: "
            f"{', '.join(poor)}. Look at their residuals in mortality_tables before using them."
        )
        findings.append(Finding("claims", "poor_mortality_fit", message))
    if unknown := int(rows["deaths"][~rows["sex"].isin(SEXES)].sum()):
        message = (
            f"{unknown:,} deaths are of persons of unknown sex. They count in the selection "
            "factors and in tables that are one factor, and not in smoothed tables."
        )
        findings.append(Finding("policies", "deaths_of_unknown_sex", message, row_count=unknown))
    return findings
