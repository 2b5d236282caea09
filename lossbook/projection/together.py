"""Several projections of the same covers, on one reading of each shard."""

from collections.abc import Iterable, Sequence
from functools import partial

import pandas as pd

from lossbook.contracts.arrays import Covers
from lossbook.projection.cluster import ProjectionJob, map_shards
from lossbook.projection.sales_years import every_year, first_year, years_are_alike
from lossbook.projection.threads import add_flows


def project_together(
    jobs: Sequence[ProjectionJob], shards: Iterable[Covers], scheduler: str | None = None
) -> list[pd.DataFrame]:
    """Each job's flows. The shards' are added in shard order, on a cluster too."""
    if not jobs:
        return []
    by_shard = list(map_shards(partial(_run_each, jobs), shards, scheduler))
    return [add_flows(parts) for parts in zip(*by_shard, strict=True)]


def _run_each(jobs: Sequence[ProjectionJob], covers: Covers) -> list[pd.DataFrame]:
    return [
        add_flows([flows for _, flows in every_year(job, first_year(job).run(covers))])
        if years_are_alike(job)
        else job.run(covers)
        for job in jobs
    ]
