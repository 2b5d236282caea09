"""Several years of new business, from one projection of the first year's sales.

Each year sells the same covers again. Unless a rate, a scheme's terms or a management action
changes on the way, a later year's flows are the first's, that much later and at its own volume.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from lossbook.contracts.arrays import MEASURES
from lossbook.core.timescale import MONTH, NEVER, month_of
from lossbook.projection.cluster import ProjectionJob
from lossbook.projection.rates import STEADY


def years_are_alike(job: ProjectionJob) -> bool:
    """Whether `job` sells for several years, which differ only by each segment's volume."""
    if job.volumes is None or len(job.volumes) < 2:
        return False
    terms, rates, dated = job.terms, job.rates, job.levers.dated
    opening = (month_of(job.valuation_date) + 1) * MONTH
    by_cell = np.array(job.volumes).T
    by_segment = np.zeros((terms.segment.max(initial=0) + 1, len(job.volumes)))
    by_segment[terms.segment] = by_cell
    return bool(
        np.all(rates.mortality_calendar == STEADY)
        and np.all(rates.incidence_calendar == STEADY)
        and np.all((terms.sold_until <= opening) | (terms.sold_until == NEVER))
        and np.all(dated == dated[..., :1])
        and np.all(by_segment[terms.segment] == by_cell)
    )


def first_year(job: ProjectionJob) -> ProjectionJob:
    """`job`, for one sale in the first year of each cover that it sells in any year."""
    return replace(job, volumes=[np.any(job.volumes or [], axis=0).astype(float)])


def every_year(job: ProjectionJob, first: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame]]:
    """Each year of `job`, from 1, with the flows of its sales. `first` are of `first_year`."""
    for year, by_cell in enumerate(job.volumes or (), start=1):
        by_segment = np.zeros(job.terms.segment.max(initial=0) + 1)
        by_segment[job.terms.segment] = by_cell
        volume, month = by_segment[first["segment"]], first["month"].to_numpy() + 12 * (year - 1)
        scaled = {name: first[name].to_numpy() * volume for name in MEASURES}
        flows = first.assign(month=month, **scaled)
        yield year, flows[(volume != 0) & (month <= job.levers.last_month)]
