"""What Dagster is told of a book: its months and their order, its checks and its columns."""

from datetime import UTC, datetime

import dagster as dg
import pytest

from lossbook.book import Book
from orchestration.defs.definitions import build_definitions
from reports.catalogue import marts
from tests.books import MONTH
from tests.operations.toy import deliver, figures

PARTITION = "dagster/partition"
FAILURE, SUCCESS, STARTED = (dg.DagsterRunStatus[s] for s in ("FAILURE", "SUCCESS", "STARTED"))


def test_a_month_without_extracts_is_skipped_and_the_next_follows_the_one_before_it(book):
    for month in ("2025-03", "2025-06", "2025-07"):
        deliver(book, 10, month)
    last = build_definitions(book).resolve_assets_def("dashboard")
    months = last.partitions_def
    keys = months.get_partition_keys()
    assert keys[:4] == ["2025-03", "2025-06", "2025-07", "2025-08"]
    assert keys[-1] == f"{datetime.now(UTC):%Y-%m}"

    def before(month):
        mapping = last.get_partition_mapping(last.key)
        found = mapping.get_upstream_mapped_partitions_result_for_partitions(
            months.subset_with_partition_keys([month]), months, months
        )
        return list(found.partitions_subset.get_partition_keys())

    assert [before(month) for month in keys[:3]] == [[], ["2025-03"], ["2025-06"]]


@pytest.mark.parametrize(
    ("others", "closes"),
    [
        ([("2025-08", FAILURE)], False),
        ([("2025-07", STARTED), ("2025-08", SUCCESS)], False),
        ([("2025-08", FAILURE), ("2025-08", SUCCESS), ("2025-10", STARTED)], True),
    ],
)
def test_a_backfill_closes_a_month_only_after_its_earlier_ones(book, others, closes):
    job = build_definitions(deliver(book, 10)).resolve_job_def("monthly_close")
    backfill = {"dagster/backfill": "abc"}
    with dg.DagsterInstance.ephemeral() as instance:
        for month, status in others:
            tags = backfill | {PARTITION: month}
            instance.add_run(dg.DagsterRun(job.name, status=status, tags=tags))
        reports = {"asset_selection": {dg.AssetKey("dashboard")}, "status": STARTED}
        instance.add_run(dg.DagsterRun(job.name, tags=backfill | {PARTITION: "2025-08"}, **reports))
        if closes:
            job.execute_in_process(partition_key=MONTH, instance=instance, tags=backfill)
            assert figures(book)["marts"] == {10}
        else:
            with pytest.raises(dg.DagsterResourceFunctionError) as stopped:
                job.execute_in_process(partition_key=MONTH, instance=instance, tags=backfill)
            assert f"{MONTH} builds on {others[0][0]}," in str(stopped.value.__cause__)
            assert not book.close_folder(MONTH).exists()


def test_each_published_column_is_described_and_leads_to_the_asset_that_writes_it(tmp_path):
    specs = build_definitions(Book(tmp_path)).resolve_all_asset_specs()
    described, lineage = {}, {}
    for spec in specs:
        name, metadata = spec.key.to_user_string(), spec.metadata
        for column in metadata.get("dagster/column_schema", dg.TableSchema([])).columns:
            described[name, column.name] = column.description
        if found := metadata.get("dagster/column_lineage"):
            for column, [dep] in found.deps_by_column.items():
                lineage[name, column] = dep.asset_key.to_user_string(), dep.column_name

    assert described["marts", "performance.refunds"] == "Premium returned on lapses."
    assert lineage["marts", "reserves.ibnr"] == ("ibnr", "reserves.ibnr")
    assert lineage["reinsurance_marts", "reinsurance_need.verdict"][0] == "reinsurance_need"
    assert ("marts", "reinsurance_need.verdict") not in described
    assert {*lineage, *lineage.values()} <= described.keys()
    tables = {column.partition(".")[0] for _, column in described}
    assert marts().keys() - tables == {"signed_ratios"}  # a sign-off writes it, and no asset
