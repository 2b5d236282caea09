"""The passage from disability to invalidity, counted once.

The user's tables may chain disability (incapacity) to invalidity. A scheme with no `invalidity`
cover pays both states as disability, on the chained curve. In a scheme that has one, disability
ends at the passage, and each passage is a new claim on the `invalidity` cover.
"""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Decrement, stacked
from lossbook.assumptions.defaults import ILLUSTRATIVE
from lossbook.assumptions.standard import by_calendar_year, cell_rates, standard_rates
from lossbook.assumptions.tables import ANY_LABEL, RateTables, look_up
from lossbook.core.arrays import Bools, Floats, quotient
from lossbook.core.codes import AGES
from lossbook.experience import Continuance
from lossbook.settings.assumptions import AssumptionSettings

#: Among curves by cover, the name of disability's without the invalidity that follows it.
INCAPACITY = "incapacity"
#: The name of the rate table of passages, and the source of the incidence that comes from it.
PASSAGES = "passages from disability"


def curve_names(cells: pd.DataFrame, curves: Collection[str]) -> list[str]:
    """By cell, the name of its continuance curve among `curves`: its cover, or `INCAPACITY`."""
    if INCAPACITY not in curves:
        return list(cells["cover"])
    ends_at_passage = (cells["cover"] == "disability") & _deferred_days(cells, "invalidity").notna()
    return list(np.where(ends_at_passage, INCAPACITY, cells["cover"]))


def passage_rates(
    incapacity: Continuance, passages: Floats, deferred_days: Sequence[int]
) -> pd.DataFrame:
    """A rate table: passages at each age, per accepted disability claim.

    `passages` is as for `chain_invalidity`. A claim is accepted if it outlasts the deferred period.
    If a tenth of entrants pass, and half outlast 30 days:

    >>> incapacity = Continuance.from_months([40], [100, 50, 0])
    >>> float(passage_rates(incapacity, np.array([[0, 0.1]]), [30])["rate"][40])
    0.2
    """
    ages, months = np.arange(AGES), np.arange(passages.shape[1])
    entry_rows = incapacity.rows(ages[:, None] - (months + 1) // 12)
    return pd.concat(
        pd.DataFrame(
            {"sex": ANY_LABEL, "smoker": ANY_LABEL, "deferred_days": days, "age": ages}
            | {"rate": quotient(passages, incapacity.at([days]))[entry_rows, months].sum(axis=1)}
        )
        for days in deferred_days
    )


def follows_passages(cells: pd.DataFrame, settings: AssumptionSettings) -> Bools:
    """By cell: it is invalidity with no rate in book.yaml, in a scheme that covers disability."""
    sources = [rates.covers["invalidity"].source for rates in cell_rates(cells, settings)]
    chained = (cells["cover"] == "invalidity") & _deferred_days(cells, "disability").notna()
    return np.asarray(chained & (np.array(sources, object) == ILLUSTRATIVE))


def with_passages(
    incidence: Decrement,
    cells: pd.DataFrame,
    passages: pd.DataFrame,
    settings: AssumptionSettings,
    tables: RateTables | None,
    year: int,
) -> Decrement:
    """`incidence`, with that of invalidity as its scheme's of disability times `passages`.

    It moves by calendar year as disability does, times any trend and year factors of its own.
    """
    rows = np.flatnonzero(follows_passages(cells, settings))
    disabled = cells.assign(cover="disability", deferred_days=_deferred_days(cells, "disability"))
    disabled = disabled.iloc[rows]
    _, disability, _ = standard_rates(disabled, settings, tables, year)
    own = [rates.covers["invalidity"] for rates in cell_rates(disabled, settings)]
    this_year, _, _ = by_calendar_year(own, settings, year)
    both = stacked([incidence, disability])
    for row, claims, days, rate in zip(
        rows, disability.by_age * this_year, disabled["deferred_days"], own, strict=True
    ):
        passing = look_up(passages, PASSAGES, ANY_LABEL, ANY_LABEL, days)
        both.by_age[row] = claims * passing * (1 + rate.loading)
    both.trend[rows] = (1 + both.trend[rows]) * (1 + disability.trend) - 1
    both.year_factors[rows] *= both.year_factors[len(cells) :]
    return both.take(np.arange(len(cells)))


def _deferred_days(cells: pd.DataFrame, cover: str) -> pd.Series:
    """By cell, the latest deferred period of its scheme's `cover`. NaN if it has no such cover."""
    terms = cells.reindex(columns=["scheme_id", "deferred_days"])
    days = terms["deferred_days"].astype(float).fillna(0).where(cells["cover"] == cover)
    return days.groupby(terms["scheme_id"], dropna=False).transform("last")
