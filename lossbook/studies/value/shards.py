"""Simulating shards of lives on every core or on a cluster, into each partner's results."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from lossbook.projection.cluster import Result, Shard, map_shards
from lossbook.projection.threads import thread_count
from lossbook.studies.simulation.draws import Key
from lossbook.studies.simulation.lives import DeterministicProjection, LivesShard
from lossbook.studies.simulation.paths import simulate
from lossbook.studies.simulation.state import SimulationModel
from lossbook.studies.value.results import Charges, PartnerResults

#: The most segments * years * paths that a shard simulates at once: about 90 MB of flows.
MAX_BATCH_SIZE = 1_000_000


@dataclass(frozen=True)
class Simulation:
    projection: DeterministicProjection
    model: SimulationModel
    key: Key
    paths: range

    def by_partner(
        self,
        shards: Iterable[tuple[str, LivesShard]],
        charges: Mapping[str, Charges],
        scheduler: str | None = None,
    ) -> dict[str, PartnerResults]:
        """Each partner's results. Shards are added in a fixed order, so sums are reproducible."""
        tasks = ((partner, lives, charges[partner]) for partner, lives in shards)
        done = (
            map_shards(self._run, tasks, scheduler) if scheduler else _on_threads(self._run, tasks)
        )
        totals = {
            partner: own.on_paths(self.paths).zero_results() for partner, own in charges.items()
        }
        for partner, results in done:
            totals[partner] += results
        return totals

    def _run(self, task: tuple[str, LivesShard, Charges]) -> tuple[str, PartnerResults]:
        partner, lives, charges = task
        segments = len(np.unique(self.projection.terms.segment[lives.covers.cell]))
        step = max(1, MAX_BATCH_SIZE // (segments * len(self.model.timeline.december)))
        batches = [self.paths[i : i + step] for i in range(0, len(self.paths), step)]
        return partner, PartnerResults.stacked(
            [
                charges.on_paths(paths).results(
                    *simulate(lives, self.projection, self.model, self.key, paths)
                )
                for paths in batches
            ]
        )


def _on_threads(run: Callable[[Shard], Result], shards: Iterable[Shard]) -> Iterator[Result]:
    """Map `run` over `shards` on threads, in order, with only a few in memory at a time."""
    threads = thread_count()
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Result]] = deque()
        for shard in shards:
            running.append(pool.submit(run, shard))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
