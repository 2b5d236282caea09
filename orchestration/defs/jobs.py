"""The jobs: the monthly close, its publication alone, and one for each study."""

from functools import cache
from typing import Any

import dagster as dg

from orchestration.run.graph import asset_graph

CLOSE_JOB = "monthly_close"
PUBLISH_JOB = "publish"
#: The tag in which Dagster gives a run's month.
MONTH_TAG = "dagster/partition"


@cache
def build_jobs() -> list[Any]:
    graph = asset_graph()
    return [
        dg.define_asset_job(
            CLOSE_JOB,
            dg.AssetSelection.assets(*sorted(graph.monthly)),
            description="Close one month, from its extracts to the published marts and reports.",
        ),
        dg.define_asset_job(
            PUBLISH_JOB,
            dg.AssetSelection.assets(*sorted(graph.publishing)),
            description="Publish a finished close again, without calculating anything.",
        ),
        *(
            dg.define_asset_job(
                group,
                dg.AssetSelection.groups(group),
                description="Add this study to a closed month, whose figures it leaves alone.",
            )
            for group in graph.studies
        ),
    ]
