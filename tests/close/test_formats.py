"""Stores of other formats than ours, on a real close. Released ones are in tests/released."""

import json
import os

import pytest

from lossbook.book import formats
from lossbook.book.records import Record, record_of
from lossbook.close import migrations
from lossbook.close.database import connect
from lossbook.close.opening import open_finished, read_close
from orchestration.cli import main
from tests.books import MONTH, copy_book

NOW, LATER = formats.FORMAT_VERSION, formats.FORMAT_VERSION + 2


@pytest.fixture
def book(small_book, tmp_path):
    return copy_book(small_book.root, tmp_path / "book")


def contents(book):
    paths = [book.marts_file, *book.close_folder(MONTH).rglob("*.*")]
    return {path: path.read_bytes() for path in paths if path.name != "failure.txt"}


def from_the_future(path):
    if path.suffix == ".json":
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({"format_version": 99, "written_by": "7.0", "all": "new"}))
    else:
        with connect(path) as db:
            db.execute("UPDATE stored_format SET format_version = 99, written_by = '7.0'")


def test_each_store_says_its_format(book):
    assert json.loads(book.finished_marker(MONTH).read_text())["format_version"] == NOW
    for path in (book.close_file(MONTH), book.additions_file(MONTH)):
        with connect(path, read_only=True) as db:
            assert db.execute("SELECT format_version FROM stored_format").fetchall() == [(NOW,)]


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("close.duckdb", ["explain", "P1"]),
        ("close.duckdb", ["what-if", "--lapse", "+10%"]),
        ("close.duckdb", ["publish", "--month", MONTH]),
        ("close.duckdb", ["run", "--force"]),
        ("close.duckdb", ["sign-off", "--month", MONTH, "--by", "Me"]),
        ("additions.duckdb", ["publish", "--month", MONTH]),
        ("additions.duckdb", ["run", "--force"]),
        ("finished.json", ["status"]),
        ("finished.json", ["run"]),
        ("finished.json", ["explain", "P1"]),
        ("attempt.json", ["run"]),
        ("signed/1/signature.json", ["run", "--force"]),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_a_store_from_a_newer_release_is_refused_and_left_alone(book, name, command, capsys):
    from_the_future(path := book.close_folder(MONTH) / name)
    before = contents(book)
    assert main([command[0], str(book.root), *command[1:]]) == 1
    error = capsys.readouterr().err
    assert f"{path} is in format 99, from Lossbook 7.0" in error
    assert "Upgrade Lossbook" in error
    assert contents(book) == before


def test_the_next_month_is_not_closed_on_a_newer_close(book, capsys):
    from_the_future(book.close_file(MONTH))
    copy_book(book.extracts_folder(MONTH), book.extracts_folder("2025-10"))
    assert main(["run", str(book.root)]) == 1
    assert "format 99" in capsys.readouterr().err
    assert not book.close_file("2025-10").exists()


def test_tables_and_settings_are_migrated_in_order_on_a_copy(book, monkeypatch):
    """This Lossbook is made to be two formats ahead."""
    tables = {
        NOW: lambda db: db.execute("ALTER TABLE schemes RENAME fx TO rate"),
        NOW + 1: lambda db: db.execute("UPDATE schemes SET rate = 100 * rate"),
    }
    settings = {
        NOW: lambda given: given.update(seed=3),
        NOW + 1: lambda given: given.update(seed=given["seed"] * 7),
    }
    monkeypatch.setattr(formats, "FORMAT_VERSION", LATER)
    monkeypatch.setattr(migrations, "TABLE_MIGRATIONS", tables)
    monkeypatch.setattr(migrations, "SETTINGS_MIGRATIONS", settings)
    before = contents(book)
    with read_close(book) as close:
        assert sorted(set(close.read("schemes")["rate"])) == pytest.approx([9, 100])
        assert (close.settings.seed, close.settings.fx) == (21, {"SEK": 0.09})
        [copy] = book.closes_folder.glob(".lossbook-scratch-*")
        assert os.name == "nt" or copy.stat().st_mode & 0o077 == 0
    assert (contents(book), copy.exists()) == (before, False)


def test_a_migration_that_fails_leaves_the_close_and_no_copy(book, monkeypatch):
    def half_done(db):
        db.execute("DROP TABLE schemes")
        raise RuntimeError("stopped")

    monkeypatch.setattr(formats, "FORMAT_VERSION", LATER)
    monkeypatch.setattr(migrations, "TABLE_MIGRATIONS", {NOW: half_done})
    before = contents(book)
    with pytest.raises(RuntimeError), read_close(book):
        pass
    assert contents(book) == before


def test_the_additions_are_migrated_once(book, monkeypatch):
    def slower(db):
        db.execute("UPDATE run_steps SET seconds = seconds + 1000")

    monkeypatch.setattr(formats, "FORMAT_VERSION", LATER)
    monkeypatch.setattr(migrations, "ADDITIONS_MIGRATIONS", {NOW + 1: slower})
    for _ in range(2):
        with open_finished(book, MONTH) as close:
            assert close.read("run_steps")["seconds"].between(1000, 2000).all()


def test_a_record_is_migrated_as_it_is_read(book, monkeypatch):
    marker = book.finished_marker(MONTH)
    marker.write_text(marker.read_text().replace('"closed_at"', '"ended"'))
    assert record_of(book, MONTH) is None
    before = marker.read_bytes()
    monkeypatch.setattr(formats, "FORMAT_VERSION", LATER)
    monkeypatch.setattr(Record, "MIGRATIONS", {NOW: lambda r: r.update(closed_at=r.pop("ended"))})
    assert record_of(book, MONTH).closed_at.year > 2024
    assert marker.read_bytes() == before
