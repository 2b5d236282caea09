"""What the fitted mortality tables would do to the value of the death covers."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lossbook.accounts.charges import with_charges
from lossbook.accounts.ratios import result_before_profit_share
from lossbook.assumptions.basis import Decrement
from lossbook.core.discounting import discount_factors
from lossbook.core.timescale import month_of
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.mortality.fit import ALL, Fit
from lossbook.steps.projection.flows import projection_job, run_offs


def table_effect(portfolio: Portfolio, current: Decrement, fits: dict[str, Fit]) -> pd.DataFrame:
    """Present values of the death covers' run-off, on the `current` mortality and on the `fits`.

    `current` has a row per death cell.
    """
    close, is_death = portfolio.close, (portfolio.cells["cover"] == "death").to_numpy()
    fitted = _fitted(
        current, portfolio.cells[is_death], fits, close.settings.assumptions.male_share
    )
    basis = load_basis(close)
    # Other covers' cells are not projected, so any row will do for them.
    row = np.maximum(is_death.cumsum() - 1, 0)
    tables = {"current": current, "fitted": fitted}
    jobs = [
        projection_job(portfolio, replace(basis, mortality=t.take(row))) for t in tables.values()
    ]
    frames = []
    for name, flows in zip(tables, run_offs(portfolio, jobs, is_death), strict=True):
        flows = with_charges({"run_off": flows}, portfolio.charge_terms, close.settings.accounts)
        terms = portfolio.segments.iloc[flows["segment"]].set_index(flows.index)
        years = (flows["month"] - month_of(close.valuation_date) - 0.5) / 12
        discount = discount_factors(close.settings.accounts.discount, years)
        premium, claims = flows["earned_premium"] * discount, flows["claims_incurred"] * discount
        profit = result_before_profit_share(flows) * discount
        values = terms[["country", "partner", "loan_type"]].assign(
            mortality=name, pv_premium=premium, pv_claims=claims, pv_profit=profit
        )
        frames.append(values.groupby(["mortality", "country", "partner", "loan_type"]).sum())
    return pd.concat(frames).reset_index()


def _fitted(
    current: Decrement, cells: pd.DataFrame, fits: dict[str, Fit], male_share: float
) -> Decrement:
    by_age, selection = np.zeros_like(current.by_age), np.ones_like(current.selection)
    for (loan_type, sex), rows in cells.groupby(["loan_type", "sex"]).indices.items():
        fit = fits.get(loan_type, fits[ALL])
        male = {"M": 1, "F": 0}.get(sex, male_share)
        by_age[rows] = male * fit.tables["M"].q + (1 - male) * fit.tables["F"].q
        selection[rows, : len(fit.selection)] = fit.selection
    return replace(current, by_age=by_age, selection=selection)
