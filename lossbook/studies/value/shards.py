"""Simulating shards of lives on every core or on a cluster, into each partner's results."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from lossbook.projection.cluster import Result, Shard, map_shards
from lossbook.projection.threads import thread_count
from lossbook.studies.simulation.draws import Key
from lossbook.studies.simulation.lives import LivesShard, Projection
from lossbook.studies.simulation.paths import simulate
from lossbook.studies.simulation.state import Model
from lossbook.studies.value.results import Charges, Results

#: Segments times years times paths that a shard adds up at once: about 90 MB.
ROOM = 1_000_000


@dataclass(frozen=True)
class Simulation:
    projection: Projection
    model: Model
    key: Key
    paths: range

    def by_partner(
        self,
        shards: Iterable[tuple[str, LivesShard]],
        charges: Mapping[str, Charges],
        scheduler: str | None = None,
    ) -> dict[str, Results]:
        """Shards are added in their own order, wherever they ran, so sums never differ."""
        tasks = ((partner, lives, charges[partner]) for partner, lives in shards)
        done = (
            map_shards(self._run, tasks, scheduler) if scheduler else _on_threads(self._run, tasks)
        )
        totals = {partner: own.on_paths(self.paths).nothing() for partner, own in charges.items()}
        for partner, results in done:
            totals[partner] += results
        return totals

    def _run(self, task: tuple[str, LivesShard, Charges]) -> tuple[str, Results]:
        partner, lives, charges = task
        segments = len(np.unique(self.projection.terms.segment[lives.covers.cell]))
        step = max(1, ROOM // (segments * len(self.model.timeline.december)))
        batches = [self.paths[i : i + step] for i in range(0, len(self.paths), step)]
        return partner, Results.stacked(
            [
                charges.on_paths(paths).results(
                    *simulate(lives, self.projection, self.model, self.key, paths)
                )
                for paths in batches
            ]
        )


def _on_threads(run: Callable[[Shard], Result], shards: Iterable[Shard]) -> Iterator[Result]:
    """In order, with only a few shards held at a time."""
    threads = thread_count()
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Result]] = deque()
        for shard in shards:
            running.append(pool.submit(run, shard))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
