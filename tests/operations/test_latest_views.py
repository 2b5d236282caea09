import shutil
from dataclasses import replace

import duckdb
import pytest

from lossbook.close.database import attach, connect
from reports.catalogue import MartColumn, marts
from tests.operations.toy import deliver, lossbook, published

PREMIUM = "SELECT close_month, earned_premium FROM latest.ratios_by_scheme"


def test_latest_is_the_last_month_whichever_was_closed_last(three_months):
    assert published(three_months, PREMIUM) == [("2025-10", 25)]
    assert lossbook("run", deliver(three_months, 11), "--month", "2025-09") == 0
    assert published(three_months, PREMIUM) == [("2025-10", 25)]
    assert lossbook("run", deliver(three_months, 30, "2025-11"), "--month", "2025-11") == 0
    assert published(three_months, PREMIUM) == [("2025-11", 30)]


def test_a_study_of_an_earlier_month_is_not_the_latest(three_months):
    with connect(three_months.marts_file) as db:
        db.execute("INSERT INTO doubled VALUES ('2025-08', 8)")
    assert published(three_months, "FROM latest.doubled") == []


@pytest.mark.parametrize("left", [None, b"not a database"])
def test_restored_marts_have_their_views(three_months, left):
    three_months.marts_file.unlink()
    if left:
        three_months.marts_file.write_bytes(left)
    assert lossbook("publish", three_months) == 0
    assert published(three_months, PREMIUM) == [("2025-10", 25)]


def test_marts_without_views_gain_them_when_next_published(closed):
    with connect(closed.marts_file) as db:
        db.execute("DROP SCHEMA latest CASCADE; DROP MACRO publication_mark")
    assert lossbook("publish", closed, "--month", "2025-09") == 0
    assert published(closed, PREMIUM) == [("2025-09", 10)]


def test_a_view_follows_its_table_with_the_comments(closed):
    added = MartColumn("extra", "DOUBLE", "It's new.")
    growth = marts()["growth"]
    marts()["growth"] = replace(growth, comment="Grown.", columns=(*growth.columns, added))
    assert lossbook("publish", closed, "--month", "2025-09") == 0
    assert published(closed, "FROM latest.growth") == [("2025-09", 10, None)]
    comments = (
        "SELECT comment FROM duckdb_columns() WHERE schema_name = 'latest' "
        "AND table_name = 'growth' UNION ALL "
        "SELECT comment FROM duckdb_views() WHERE view_name = 'growth'"
    )
    expected = {"The close.", "A sum.", "It's new.", "The last close only. Grown."}
    assert {comment for (comment,) in published(closed, comments)} == expected


def test_a_renamed_copy_attached_beside_the_marts_gives_its_own_figures(closed, tmp_path):
    backup = shutil.copyfile(closed.marts_file, tmp_path / "backup.duckdb")
    assert lossbook("run", deliver(closed, 12, "2025-10")) == 0
    with connect(closed.marts_file, read_only=True) as db:
        attach(db, backup, "before", "READ_ONLY")
        try:
            assert db.execute(PREMIUM).fetchall() == [("2025-10", 12)]
            earlier = db.execute(PREMIUM.replace("latest", "before.latest")).fetchall()
        finally:
            db.execute("DETACH before")
    assert earlier == [("2025-09", 10)]


def test_a_view_that_is_given_another_publications_tables_fails(closed):
    """As DuckDB 1.x gives it those of the database in use."""
    [(earlier,)] = published(closed, "SELECT publication_mark()")
    assert lossbook("run", deliver(closed, 12, "2025-10")) == 0
    with connect(closed.marts_file) as db:
        db.execute(f"CREATE OR REPLACE MACRO main.publication_mark() AS '{earlier}'")
    with pytest.raises(duckdb.Error, match="Run USE"):
        published(closed, PREMIUM)
