from dataclasses import replace

import pandas as pd

from lossbook.close.database import connect
from reports.catalogue import MartColumn, marts
from reports.marts import migrations
from tests.books import MONTH
from tests.operations.toy import deliver, lossbook, published


def test_older_marts_migrate_step_by_step_with_their_parquet_copies(closed, monkeypatch):
    """Format 1 is the only one so far, so this Lossbook is made to be two formats ahead."""
    steps = {
        1: lambda db: db.execute("ALTER TABLE run_steps RENAME seconds TO duration"),
        2: lambda db: db.execute("UPDATE growth SET amount = 100 * amount"),
    }
    monkeypatch.setattr(migrations, "FORMAT_VERSION", 3)
    monkeypatch.setattr(migrations, "MIGRATIONS", steps)
    assert lossbook("run", deliver(closed, 12, "2025-10")) == 0
    assert published(closed, "FROM growth ORDER BY 1") == [(MONTH, 1000), ("2025-10", 2)]
    assert published(closed, "SELECT DISTINCT format_version FROM closes") == [(3,)]
    assert published(closed, "SELECT count(duration) FROM run_steps") == [(5,)]
    assert list(pd.read_parquet(closed.parquet_folder / "growth")["amount"]) == [1000, 2]
    with connect(closed.root / "closes" / "marts.format-1.duckdb", read_only=True) as kept:
        assert kept.execute("FROM growth").fetchall() == [(MONTH, 10)]


def test_a_column_that_the_catalogue_gains_is_empty_for_earlier_closes(closed):
    added = MartColumn("extra", "DOUBLE", "It's new.")
    marts()["growth"] = replace(marts()["growth"], columns=(*marts()["growth"].columns, added))
    assert lossbook("publish", closed, "--month", MONTH) == 0
    assert published(closed, "FROM growth") == [(MONTH, 10, None)]
    comment = "SELECT schema_name, comment FROM duckdb_columns() WHERE column_name = 'extra'"
    assert dict(published(closed, comment)) == {"main": "It's new.", "latest": "It's new."}
    assert "extra" in pd.read_parquet(closed.parquet_folder / "growth")


def test_newer_marts_are_refused_before_any_work_and_left_alone(closed, capsys):
    with connect(closed.marts_file) as db:
        db.execute("UPDATE closes SET format_version = 99, version = '7.0'")
    before = closed.marts_file.read_bytes()
    assert lossbook("run", closed, "--force") == 1
    assert lossbook("publish", closed) == 1
    output = capsys.readouterr()
    assert "format 99, from Lossbook 7.0" in output.err
    assert "extracts" not in output.out
    assert closed.marts_file.read_bytes() == before


def test_the_marts_stay_in_the_storage_format_of_duckdb_1_2(closed):
    """The header holds the storage version after the magic bytes; 65 is that of 1.2."""
    header = closed.marts_file.read_bytes()[8:20]
    assert header[:4] == b"DUCK"
    assert int.from_bytes(header[4:], "little") <= 65


def test_a_close_writes_no_parquet_file_of_another_month(closed):
    earlier = closed.parquet_folder / "growth" / f"{MONTH}.parquet"
    before = earlier.stat()
    assert lossbook("run", deliver(closed, 12, "2025-10")) == 0
    assert (earlier.stat().st_ino, earlier.stat().st_mtime_ns) == (
        before.st_ino,
        before.st_mtime_ns,
    )
