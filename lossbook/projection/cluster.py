"""Working one shard at a time, here or on Dask: a slice of the covers to project, or a file."""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

import pandas as pd

import lossbook
from lossbook.contracts.arrays import Covers, Terms
from lossbook.core.arrays import Floats
from lossbook.core.errors import LossbookError
from lossbook.core.sources import code_hash
from lossbook.projection.levers import Levers
from lossbook.projection.rates import Rates
from lossbook.projection.run_off import future_flows
from lossbook.projection.threads import add_flows

Shard = TypeVar("Shard")
Result = TypeVar("Result")

CONNECT_SECONDS = 15
#: How long a cluster may be left without a worker, or its scheduler silent, before the close
#: gives up.
WORKER_SECONDS = 60


@dataclass(frozen=True)
class ProjectionJob:
    """The inputs of a projection other than the covers. `run` projects one shard on them."""

    terms: Terms
    rates: Rates
    levers: Levers
    valuation_date: date
    #: For new business, by year ahead and cell: the covers to be sold for each one sold last year.
    #: None for the run-off.
    volumes: Sequence[Floats] | None = None

    def run(self, covers: Covers) -> pd.DataFrame:
        terms, rates, day = self.terms, self.rates, self.valuation_date
        return add_flows(
            [
                future_flows(sold.checked(), terms, rates, levers, day, years_later)
                for years_later, sold, levers in self.sales(covers)
            ]
        )

    def sales(self, covers: Covers) -> Iterator[tuple[int, Covers, Levers]]:
        """What is projected: the covers as they are or, for new business, as sold each year."""
        if self.volumes is None:
            yield 0, covers, self.levers
        for year, volume in enumerate(self.volumes or (), start=1):
            cell = self.terms.cell_when_sold_again(covers.cell, covers.start_date, year)
            yield year, covers._replace(cell=cell), self.levers._replace(volume=volume)


def map_shards(
    run: Callable[[Shard], Result], shards: Iterable[Shard], scheduler: str | None
) -> Iterator[Result]:
    """`run` on each shard, here or on the cluster, with only a few shards held at a time.

    The scheduler keeps each task's inputs, so it can rerun those of a worker that dies.
    """
    if scheduler is None:
        yield from map(run, shards)
        return
    with _client(scheduler) as client, _naming_losses(client, scheduler):
        running: deque[Any] = deque()
        for shard in shards:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")  # by design, as above
                running.append(client.submit(_Task(run, shard, code_hash()), pure=False))
            if len(running) > 2 * max(1, _worker_count(client)):
                yield _result(client, running.popleft())
        while running:
            yield _result(client, running.popleft())


@dataclass(frozen=True)
class _Task:
    """A shard's work, wrapped so that Dask does not take its named tuples apart."""

    run: Callable[[Any], Any]
    shard: Any
    code: str

    def __call__(self) -> Any:
        if self.code != code_hash():
            raise LossbookError(
                "A Dask worker runs another Lossbook than this close does.\n"
                f"Install the same one on every worker: this worker's is {lossbook.__version__}."
            )
        return self.run(self.shard)


def _client(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise LossbookError(
            "book.yaml sets compute.dask_scheduler, but Dask is not installed.\n"
            'Install Lossbook with its extra: pip install ".[cluster]".'
        ) from None
    try:
        return Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise LossbookError(
            f"book.yaml, compute.dask_scheduler: no scheduler answers at {scheduler} ({error}).\n"
            "Start it, correct the address, or remove the setting to work on this machine."
        ) from None


@contextmanager
def _naming_losses(client: Any, scheduler: str) -> Iterator[None]:
    """Turn the loss of the scheduler, or of workers, into a message. A shard's own error passes."""
    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    try:
        yield
    except KilledWorker:
        raise LossbookError(
            f"Each worker of the Dask cluster at {scheduler} died on the same shard, perhaps for "
            "lack of memory.\nLower compute.shard_covers in book.yaml or, if it was a file, turn "
            "off compute.read_on_cluster. Then run again."
        ) from None
    except Exception as error:
        cut_off = isinstance(error, CancelledError | CommClosedError | ConnectionError)
        if not cut_off and client.status == "running":
            raise
        raise LossbookError(
            f"The connection to the Dask scheduler at {scheduler} was lost.\nRestart it and run "
            "again, or remove compute.dask_scheduler from book.yaml to work on this machine."
        ) from None


def _worker_count(client: Any) -> int:
    try:
        return len(client.nthreads(callback_timeout=WORKER_SECONDS))
    except OSError as error:  # a timeout too
        raise ConnectionError from error


def _result(client: Any, future: Any) -> Any:
    while True:
        try:
            return future.result(timeout=WORKER_SECONDS)
        except TimeoutError:
            if not _worker_count(client):
                raise LossbookError(
                    f"The Dask cluster at {client.scheduler.address} has no worker.\n"
                    "Start one, or remove compute.dask_scheduler to work on this machine."
                ) from None
