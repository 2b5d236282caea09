"""The back-test: the last complete calendar year, forecast from what was known when it began."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from lossbook.assumptions.adjustments import Adjustments
from lossbook.close import Close
from lossbook.close.database import connect, statement
from lossbook.contracts.arrays import Covers
from lossbook.core.timescale import month_of
from lossbook.projection.actuals import past_flows, premiums_only
from lossbook.projection.cluster import ProjectionJob
from lossbook.projection.levers import Levers
from lossbook.projection.rates import Rates
from lossbook.projection.threads import add_flows
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.actuals.premiums import write_flows
from lossbook.steps.assumptions.basis import standard_inputs
from lossbook.steps.assumptions.experience import Experience, run_study
from lossbook.steps.reserves.claims import accepted_claims
from lossbook.steps.reserves.continuance import curves_in_use
from lossbook.steps.reserves.continuance_study import study_continuance
from lossbook.steps.reserves.payouts import write_payouts
from lossbook.steps.reserves.reporting import write_reporting

COMPARED = ("standard", "raw", "buhlmann_straub", "jewell")
FLOWS = ["earned_premium", "claim_count", "claims_incurred"]
_ACTUAL = ["earned_premium", "exposure_years"]


def backtest_year(valuation_date: date) -> int:
    """The last complete calendar year."""
    return valuation_date.year - (valuation_date.month < 12)


@contextmanager
def experience_before(close: Close, year: int) -> Iterator[Experience]:
    """The study as it stood when `year` began, with that day's reporting delays and continuance."""
    # Curves from the book's claims are part of what is tested, whichever basis is projected.
    assumptions = close.settings.assumptions.model_copy(update={"basis": "experience"})
    settings = close.settings.model_copy(update={"assumptions": assumptions})
    with connect() as db:
        prior_year_end = Close(close.book, f"{year - 1}-12", settings, db)
        dates = {"as_of": prior_year_end.valuation_date, "valuation_date": close.valuation_date}
        for table, sql in {
            "claims": statement("claims_known_then"),
            "covers": "FROM covers SEMI JOIN claims USING (cover_id)",
            "dated_covers": "FROM dated_covers SEMI JOIN claims USING (cover_id)",
            "cells": "FROM cells",
            "schemes": "FROM schemes",
            "observed_periods": statement("periods_known_then"),
        }.items():
            values = {name: day for name, day in dates.items() if f"${name}" in sql}
            rows = close.db.sql(sql, params=values or None).to_arrow_table()
            db.from_arrow(rows).create(table)
        claims = accepted_claims(prior_year_end)
        write_payouts(prior_year_end, claims)
        write_reporting(prior_year_end, claims)
        study_continuance(prior_year_end)
        yield run_study(close, prior_year_end)


def write_forecasts(close: Close, prior_study: Experience, fits: pd.DataFrame) -> None:
    """Write the year's flows of the covers in force at the date of `prior_study`.

    `backtest_forecasts` has each model's, and `backtest_flows` their actual premium and exposure.
    """
    prior_year_end, cells = prior_study.close, prior_study.cells
    year = prior_year_end.valuation_date.year + 1
    rates = _rates_by_model(close, prior_study, fits)
    # An in-force extract lacks earlier exits: testing on it would be survivorship bias.
    usable = ~(cells["claims_from"] > pd.Timestamp(year, 1, 1)).to_numpy()
    usable &= (cells["claims_to"] >= pd.Timestamp(year, 12, 31)).to_numpy()
    opening, closing = prior_year_end.valuation_date, date(year, 12, 31)

    def of_year(
        portfolio: Portfolio, kinds: Sequence[Callable[[Covers], pd.DataFrame]]
    ) -> list[pd.DataFrame]:
        """The year's flows of each kind, of the covers in force when it began."""
        parts = []
        for covers in portfolio.in_force(usable, started=True):
            flows = (flows_of(covers) for flows_of in kinds)
            parts.append([rows[rows["month"] // 12 == year] for rows in flows])
        if changes := portfolio.premium_changes():
            parts.append([premiums_only(rows) for rows in of_year(changes, kinds)])
        return [add_flows(of_kind) for of_kind in zip(*parts, strict=True)]

    known_now = replace(Portfolio.of(close), month=prior_year_end.month)
    terms, levers = known_now.terms, Levers.neutral(len(cells), month_of(closing))
    [premiums] = of_year(known_now, [partial(past_flows, terms=terms, valuation_date=closing)])
    models = [ProjectionJob(terms, own, levers, opening).run for own in rates.values()]
    with Portfolio.as_it_stood(close, prior_year_end.month) as known_then:
        projected = dict(zip(rates, of_year(known_then, models), strict=True))

    write_flows(close, "backtest_flows", premiums[["segment", "month", *_ACTUAL]])
    segments = np.unique(cells["segment"][usable])
    totals = {
        model: flows.groupby("segment")[FLOWS].sum().reindex(segments, fill_value=0.0)
        for model, flows in projected.items()
    }
    forecasts = pd.concat(totals, names=["model", "segment"]).astype(float).reset_index()
    close.write("backtest_forecasts", forecasts)


def _rates_by_model(close: Close, prior_study: Experience, fits: pd.DataFrame) -> dict[str, Rates]:
    """Each model's projection rates.

    The experience models differ only in their multipliers. The standard one has no adjustment, and
    no curve fitted to the book.
    """
    prior_year_end, cells = prior_study.close, prior_study.cells
    inputs = replace(standard_inputs(close), mean_ages=prior_study.mean_ages().to_dict())
    shared_factors = prior_study.loan_type_factors, *prior_study.lapse_factors()
    payouts = prior_year_end.read("payout_factors")
    rates = {}
    for model in COMPARED:
        adjustments = Adjustments(fits[fits["model"] == model], *shared_factors, payouts)
        on_experience = model != "standard"
        basis = replace(
            inputs,
            curves=curves_in_use(prior_year_end, own_curves=on_experience),
            adjustments=adjustments if on_experience else None,
        ).build(cells)
        rates[model] = Rates.from_basis(basis, len(cells))
    return rates
