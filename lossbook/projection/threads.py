"""Running a kernel over covers on every core, into totals by segment and month.

Covers are split into batches, each within one segment and with its own columns of the output. The
split depends on the covers alone, so the totals are the same on any number of threads.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.contracts.arrays import MEASURES
from lossbook.core.arrays import Floats, Ints
from lossbook.core.simd import WIDTH, aligned_zeros, whole_lanes

BATCH_COVERS = 16_384


class Batches(NamedTuple):
    """Runs of consecutive covers of one segment: an element per batch."""

    begin: Ints  # first cover
    stop: Ints
    first_month: Ints
    offset: Ints  # where the first month is in the output


def batch_starts(segment: Ints) -> Ints:
    """The index of each batch's first cover, given each cover's segment."""
    changes = np.flatnonzero(segment[1:] != segment[:-1]) + 1
    return np.union1d(changes, np.arange(0, len(segment), BATCH_COVERS))


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(os.environ.get("NUMBA_NUM_THREADS", cores or 1))


def accumulate(
    work: Callable[[Batches, Floats], None],
    segment: Ints,
    begin: Ints,
    first_month: Ints,
    last_month: Ints,
) -> pd.DataFrame:
    """Call `work(batches, out)` on all the batches. Gives flows with `month` as a number."""
    # With room to spare, so that no batch's SIMD overrun reaches the next one's columns.
    months = whole_lanes(np.maximum(last_month - first_month + 1, 0) + WIDTH)
    offset = np.cumsum(months) - months
    stop = np.append(begin[1:], len(segment))[: len(begin)]
    batches = Batches(*(np.array(a, np.int64) for a in (begin, stop, first_month, offset)))
    out = aligned_zeros(len(MEASURES), int(months.sum()))

    bounds = np.append(np.flatnonzero(np.diff(begin // BATCH_COVERS, prepend=-1)), len(begin))
    tasks = [Batches(*(a[i:j] for a in batches)) for i, j in pairwise(bounds)]
    if len(tasks) == 1:
        work(tasks[0], out)
    else:
        with ThreadPoolExecutor(thread_count()) as threads:
            list(threads.map(lambda task: work(task, out), tasks))

    month = np.arange(out.shape[1]) + np.repeat(first_month - offset, months)
    return _total(np.repeat(segment[begin], months), month, dict(zip(MEASURES, out, strict=True)))


def add_flows(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The sum of several frames of flows, by segment and month."""
    if len(parts) == 1:
        return parts[0]
    rows = pd.concat(parts, ignore_index=True)
    values = {c: rows[c].fillna(0).to_numpy() for c in rows.columns.drop(["segment", "month"])}
    return _total(rows["segment"].to_numpy(), rows["month"].to_numpy(), values)


def _total(segment: Ints, month: Ints, values: dict[str, Floats]) -> pd.DataFrame:
    """Sums in order of segment and month, without the months in which nothing happens."""
    first, span = (month.min(), np.ptp(month) + 1) if len(month) else (0, 1)
    key = segment.astype(np.int64) * span + (month - first)
    nonzero = np.logical_or.reduce([column != 0 for column in values.values()])
    keys = np.flatnonzero(np.bincount(key[nonzero]))
    row = np.full(key.max(initial=0) + 1, len(keys))
    row[keys] = np.arange(len(keys))
    row = row[key]
    totals = {
        name: np.bincount(row, column, len(keys) + 1)[:-1].astype(float, copy=False)
        for name, column in values.items()
    }
    return pd.DataFrame(
        {"segment": (keys // span).astype(np.int32), "month": keys % span + first, **totals},
        copy=False,
    )
