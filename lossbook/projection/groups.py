"""Past and projected flows by segment and month, split further by any numberings of the covers.

`values` are [cover, breakdown]. Each cover is worked out once, and added to each of its values.
The frames have the columns `breakdown` and `value`, and may repeat one another's keys.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from lossbook.contracts.arrays import Covers, Terms
from lossbook.core.arrays import Ints
from lossbook.projection.actuals import past_flows
from lossbook.projection.cluster import ProjectionJob
from lossbook.projection.run_off import future_flows
from lossbook.projection.sales_years import every_year, first_year, years_are_alike
from lossbook.projection.threads import BATCH_COVERS, batch_starts

#: Each has a column for every month, so this bounds the size of a kernel's output.
TOTALS_AT_ONCE = 2000


def past_by_value(
    job: ProjectionJob, covers: Covers, values: Ints, *, are_changes: bool = False
) -> Iterator[pd.DataFrame]:
    """`past_flows`, by each cover's `values` too, some covers at a time."""
    flows = partial(
        past_flows, terms=job.terms, valuation_date=job.valuation_date, are_changes=are_changes
    )
    yield from _by_value(flows, covers, job.terms, values)


def future_by_value(job: ProjectionJob, covers: Covers, values: Ints) -> Iterator[pd.DataFrame]:
    """`job.run`, by each cover's `values` and by `years_later`, which is 0 in the run-off."""
    if not years_are_alike(job):
        yield from _as_sold(job, covers, values)
        return
    for first in _as_sold(first_year(job), covers, values):
        yield from (flows.assign(years_later=year) for year, flows in every_year(job, first))


def _as_sold(job: ProjectionJob, covers: Covers, values: Ints) -> Iterator[pd.DataFrame]:
    for years_later, sold, levers in job.sales(covers):
        flows = partial(
            future_flows,
            terms=job.terms,
            rates=job.rates,
            levers=levers,
            valuation_date=job.valuation_date,
            years_later=years_later,
        )
        for part in _by_value(flows, sold, job.terms, values):
            yield part.assign(years_later=years_later)


def _by_value(
    flows: Callable[..., pd.DataFrame], covers: Covers, terms: Terms, values: Ints
) -> Iterator[pd.DataFrame]:
    if np.any(covers.cell[1:] < covers.cell[:-1]):  # some are sold again on other terms
        order = np.argsort(covers.cell, kind="stable")
        covers, values = covers.take(order), values[order]
    counts = [int(column.max(initial=0)) + 1 for column in values.T]
    # The kernels take all the breakdowns' values numbered end to end.
    breakdown, first = np.repeat(np.arange(len(counts)), counts), np.cumsum([0, *counts[:-1]])
    for rows in _few_totals(terms.segment[covers.cell], len(counts), sum(counts)):
        part = flows(covers.take(rows), values=values[rows] + first.astype(values.dtype))
        own = breakdown[part["value"].to_numpy()]
        yield part.assign(breakdown=own, value=part["value"] - first[own])


def _few_totals(segment: Ints, breakdowns: int, values: int) -> Iterator[slice]:
    """Runs of covers whose batches have, between them, no more than a few `TOTALS_AT_ONCE`."""
    size = BATCH_COVERS if values <= TOTALS_AT_ONCE else max(TOTALS_AT_ONCE // breakdowns, 1)
    begin = batch_starts(segment, size)
    totals = np.minimum(np.diff(begin, append=len(segment)) * breakdowns, values)
    is_first = np.diff(np.cumsum(totals) // TOTALS_AT_ONCE, prepend=-1) != 0
    return (slice(*bounds) for bounds in pairwise([*begin[is_first], len(segment)]))
