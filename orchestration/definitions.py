"""The Dagster definitions of one book."""

import dagster as dg

import assets
from lossbook.book import Book
from orchestration.resources import close_resource

CLOSE_JOB = "monthly_close"


def build_definitions(book: Book) -> dg.Definitions:
    months = book.extract_months()
    partitions = dg.MonthlyPartitionsDefinition(
        start_date=months[0] if months else "2020-01", fmt="%Y-%m", end_offset=1
    )
    stages = [
        asset.map_asset_specs(lambda spec: spec.replace_attributes(partitions_def=partitions))
        for asset in dg.load_assets_from_package_module(assets)
        if isinstance(asset, dg.AssetsDefinition)
    ]
    job = dg.define_asset_job(
        CLOSE_JOB,
        dg.AssetSelection.all(),
        description="Close one month, from its extracts to the published marts.",
    )
    return dg.Definitions(
        assets=stages,
        jobs=[job],
        resources={"close": close_resource(book)},
        # The stages share one DuckDB connection, and a process per step would cost seconds each.
        executor=dg.in_process_executor,
    )
