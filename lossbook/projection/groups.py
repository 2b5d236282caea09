"""Past and projected flows by segment and month, split further by any numbering of the covers."""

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

#: Each has a row for every month, so this bounds the size of a frame.
GROUPS_AT_ONCE = 2000


def past_by_value(
    job: ProjectionJob, covers: Covers, value: Ints, *, are_changes: bool = False
) -> Iterator[pd.DataFrame]:
    """`past_flows`, by each cover's `value` too, some segments at a time."""
    flows = partial(
        past_flows, terms=job.terms, valuation_date=job.valuation_date, are_changes=are_changes
    )
    yield from _by_value(flows, covers, job.terms, value)


def future_by_value(job: ProjectionJob, covers: Covers, value: Ints) -> Iterator[pd.DataFrame]:
    """`job.run`, by each cover's `value` and by `years_later`, which is 0 in the run-off."""
    for years_later, sold, levers in job.sales(covers):
        flows = partial(
            future_flows,
            terms=job.terms,
            rates=job.rates,
            levers=levers,
            valuation_date=job.valuation_date,
            years_later=years_later,
        )
        for part in _by_value(flows, sold, job.terms, value):
            yield part.assign(years_later=years_later)


def _by_value(
    flows: Callable[..., pd.DataFrame], covers: Covers, terms: Terms, value: Ints
) -> Iterator[pd.DataFrame]:
    count = int(value.max(initial=0)) + 1
    key = terms.segment[covers.cell].astype(np.int64) * count + value
    order = np.argsort(key, kind="stable")  # within a group, the covers stay in order of cell
    key = key[order]
    is_first = np.diff(key, prepend=-1) != 0
    keys, group = key[is_first], np.cumsum(is_first) - 1
    for begin, stop in pairwise([*np.flatnonzero(is_first)[::GROUPS_AT_ONCE], len(key)]):
        part = flows(covers.take(order[begin:stop]), groups=group[begin:stop] - group[begin])
        of_row = keys[part["segment"].to_numpy() + group[begin]]
        yield part.assign(segment=of_row // count, value=of_row % count)
