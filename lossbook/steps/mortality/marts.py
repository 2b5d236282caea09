"""The rows of the mortality marts."""

import numpy as np
import pandas as pd

from lossbook.actual_expected import actual_to_expected
from lossbook.core.codes import AGES
from lossbook.experience import hoem
from lossbook.experience.mortality import force
from lossbook.experience.validation import goodness_of_fit, residuals
from lossbook.steps.mortality.fit import Fit, by_age


def study_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """The A/E of deaths by calendar year, issue year, policy year, sex and loan type."""
    levels = {
        "calendar_year": rows["year"],
        "issue_year": rows["issue_year"],
        "policy_year": rows["policy_year"] + 1,
        "sex": rows["sex"],
        "loan_type": rows["loan_type"],
        "loan_type_source": rows["loan_type"] + " (" + rows["source"] + ")",
    }
    measures = rows[["exposure_years", "deaths", "expected_deaths"]]
    study = pd.concat(
        [measures.groupby(level).sum().rename(index=str) for level in levels.values()],
        keys=list(levels),
        names=["dimension", "category"],
    ).reset_index()
    ratios = actual_to_expected(study["deaths"], study["expected_deaths"])
    return study.join(ratios)


def table_rows(fit: Fit, rows: pd.DataFrame, sex: str) -> pd.DataFrame:
    """A row per age for one sex's table, which was fitted to `rows`."""
    table, deaths = fit.tables[sex], by_age(rows, rows["deaths"])
    exposure = by_age(rows, fit.ultimate_exposure(rows))
    crude, fitted = hoem(deaths, exposure), exposure * force(table.q)
    columns = {
        "age": np.arange(AGES),
        "exposure_years": by_age(rows, rows["exposure_years"]),
        "ultimate_exposure_years": exposure,
        "deaths": deaths,
        "crude_q": crude["q"],
        "crude_q_lower": crude["q_lower"],
        "crude_q_upper": crude["q_upper"],
        "smoothed_q": np.nan if table.smoothed is None else table.smoothed,
        "q": table.q,
        "current_q": fit.current[sex],
        "fitted_deaths": fitted,
    }
    return pd.DataFrame(columns).join(residuals(deaths, fitted))


def validation_row(fit: Fit, rows: pd.DataFrame, sex: str, ages: pd.DataFrame) -> dict[str, object]:
    """How one sex's table was made, and how it fits. `ages` are its `table_rows`."""
    table = fit.tables[sex]
    deaths, fitted = ages["deaths"].to_numpy(), ages["fitted_deaths"].to_numpy()
    return {
        "method": table.method,
        "exposure_years": rows["exposure_years"].sum(),
        "deaths": deaths.sum(),
        "fitted_deaths": fitted.sum(),
        "expected_deaths": rows["expected_deaths"].sum(),
        "factor": table.factor,
        "smoothing": table.smoothing,
        "degrees_of_freedom": float(table.degrees_of_freedom),
        "brass_intercept": table.brass.intercept if table.brass else np.nan,
        "brass_slope": table.brass.slope if table.brass else np.nan,
        **goodness_of_fit(deaths, fitted, table.degrees_of_freedom),
    }


def selection_rows(fit: Fit, rows: pd.DataFrame) -> pd.DataFrame:
    years = len(fit.selection)
    columns = {
        "policy_year": np.arange(1, years + 1),
        "deaths": np.bincount(rows["policy_year"], rows["deaths"], years)[:years],
        "selection": fit.selection,
        "current_selection": fit.current_selection,
    }
    return pd.DataFrame(columns)
