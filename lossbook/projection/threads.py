"""Running a kernel over covers on every core, into totals by segment and month.

Covers are split into batches, each within one segment and with its own columns of the output. The
split depends on the covers alone, so the totals are the same on any number of threads.
"""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from lossbook.contracts.arrays import MEASURES
from lossbook.core.arrays import Floats, Ints
from lossbook.core.simd import WIDTH, aligned_zeros, whole_lanes

BATCH_COVERS = 16_384

Task = TypeVar("Task")
Result = TypeVar("Result")


class Batches(NamedTuple):
    """Runs of consecutive covers of one segment: an element per batch."""

    begin: Ints  # first cover
    stop: Ints
    first_month: Ints


def batch_starts(segment: Ints, size: int = BATCH_COVERS) -> Ints:
    """The index of each batch's first cover, given each cover's segment."""
    changes = np.flatnonzero(segment[1:] != segment[:-1]) + 1
    return np.union1d(changes, np.arange(0, len(segment), size))


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(os.environ.get("NUMBA_NUM_THREADS", cores or 1))


def in_threads(work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
    """`work` on each task, on every core. The results are in the tasks' order."""
    if len(tasks := list(tasks)) <= 1:
        return [work(task) for task in tasks]
    with ThreadPoolExecutor(thread_count()) as threads:
        return list(threads.map(work, tasks))


def slices(count: int, size: int) -> list[slice]:
    """`count` rows, `size` at a time. There is at least one slice, which may be empty."""
    return [slice(begin, begin + size) for begin in range(0, max(count, 1), size)]


def accumulate(
    work: Callable[[Batches, Ints, Floats], None],
    segment: Ints,
    begin: Ints,
    first_month: Ints,
    last_month: Ints,
    values: Ints | None = None,
) -> pd.DataFrame:
    """Call `work(batches, columns, out)` on all the batches. Gives flows with `month` as a number.

    Cover `i` is added to `out` once for each of `columns[i]`, which is where its batch's first
    month is. With `values`, which are [cover, any number], the flows are by `value` too, and the
    cover counts under each of its own.
    """
    stop = np.append(begin[1:], len(segment))[: len(begin)]
    batches = Batches(*(np.array(a, np.int64) for a in (begin, stop, first_month)))
    # A total is a batch's flows, or its flows under one value.
    batch, count = np.arange(len(begin)), 1 if values is None else int(values.max(initial=0)) + 1
    in_total, value = np.repeat(batch * count, stop - begin)[:, None], np.zeros_like(batch)
    if values is not None:
        codes, keys = pd.factorize((in_total + values).ravel(), size_hint=1024)
        in_total, (batch, value) = codes.reshape(values.shape), np.divmod(keys, count)
    # With room to spare, so that no SIMD overrun reaches the next total's columns.
    months = whole_lanes(np.maximum(last_month - first_month + 1, 0) + WIDTH)[batch]
    offset = np.cumsum(months, dtype=np.int64) - months
    columns, out = offset[in_total], aligned_zeros(len(MEASURES), int(months.sum()))

    bounds = np.append(np.flatnonzero(np.diff(begin // BATCH_COVERS, prepend=-1)), len(begin))
    tasks = [Batches(*(a[i:j] for a in batches)) for i, j in pairwise(bounds)]
    in_threads(lambda task: work(task, columns, out), tasks)

    month = np.arange(out.shape[1]) + np.repeat(first_month[batch] - offset, months)
    pairs, pair = np.unique(segment[begin][batch] * np.int64(count) + value, return_inverse=True)
    flows = _total(np.repeat(pair, months), month, dict(zip(MEASURES, out, strict=True)))
    of_segment, of_value = np.divmod(pairs[flows["segment"].to_numpy()], count)
    flows["segment"] = of_segment.astype(np.int32)
    return flows if values is None else flows.assign(value=of_value)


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
