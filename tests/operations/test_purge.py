"""Removing old months' personal data."""

import tempfile
from unittest import mock

import pytest

from lossbook.core.errors import LossbookError
from orchestration.console import checking
from orchestration.defs.runs import run_close
from tests.books import MONTH
from tests.operations.toy import POLICY_ID, deliver, die, finished, lossbook, published, sign, start
from tests.operations.toy_assets import BLOCKS

AUGUST, OCTOBER = "2025-08", "2025-10"


def files(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def holding_the_policy(folder):
    return {name for name in files(folder) if POLICY_ID.encode() in (folder / name).read_bytes()}


def test_a_purge_removes_every_row_and_keeps_the_marts_and_signature(three_months, status, capsys):
    book, folder = three_months, three_months.close_folder(AUGUST)
    assert lossbook("run", deliver(book, BLOCKS, AUGUST), "--month", AUGUST, "--restate") == 1
    (folder / "movements.csv").write_text(POLICY_ID)
    assert holding_the_policy(folder) == {
        *("close.duckdb", "rerun.duckdb", "movements.csv", "signed/1/close.duckdb")
    }
    before, marts = files(book.root), book.marts_file.read_bytes()
    assert lossbook("purge", book, "--before", MONTH, "--extracts", "--dry-run") == 0
    assert "closes/2025-08/rerun.duckdb" in capsys.readouterr().out
    assert files(book.root) == before

    assert lossbook("purge", book, "--before", MONTH, "--extracts") == 0
    assert not [name for name in holding_the_policy(book.root) if AUGUST in name]
    assert book.marts_file.read_bytes() == marts
    assert (folder / "signed/1/reports/pack.xlsx").read_text() == "4.0"
    assert status(book, AUGUST).startswith("signed off. It was signed off by Zoë")
    assert "It was purged on" in status(book, AUGUST)
    assert lossbook("status", book, "--verify") == 0


def test_the_closes_that_are_still_needed_are_refused(three_months, capsys):
    book, before = three_months, files(three_months.root)
    assert lossbook("purge", book, "--month", OCTOBER) == 1
    assert "the next close builds on it" in capsys.readouterr().err
    assert lossbook("purge", book, "--before", OCTOBER) == 1
    assert "2025-10 is not signed off, and needs it" in capsys.readouterr().err
    assert files(book.root) == before
    assert sign(book, "Max", OCTOBER) == 0
    assert lossbook("purge", book, "--before", OCTOBER) == 0
    assert book.finished_months() == [OCTOBER]


@pytest.mark.parametrize("by_hand", [False, True])
def test_neither_a_purged_month_nor_the_next_is_closed_again_unasked(closed, by_hand, capsys):
    book, growth = closed, [(MONTH, 10), (OCTOBER, 2), ("2025-11", 3)]
    deliver(deliver(book, 12, OCTOBER), 15, "2025-11")
    assert lossbook("run", book, "--from", OCTOBER) == 0
    book.close_file(MONTH).unlink() if by_hand else lossbook("purge", book, "--month", MONTH)
    assert lossbook("run", book, "--month", OCTOBER) == 0
    assert "2025-10 is unchanged" in capsys.readouterr().out

    book.settings_file.write_text("seed: 1")
    assert lossbook("run", book, "--from", MONTH, "--restate") == 0
    assert "2025-10 is left as it is: it builds on 2025-09" in capsys.readouterr().out
    for month in (MONTH, OCTOBER):
        assert lossbook("run", book, "--month", month, "--force") == 1
        with pytest.raises(LossbookError, match="is kept as it was published"):
            run_close(book, month)
    assert not book.close_file(MONTH).exists()
    assert published(book, "FROM growth ORDER BY 1") == growth

    assert lossbook("run", deliver(book, 11), "--from", MONTH, "--restate", "--force") == 0
    assert published(book, "FROM growth ORDER BY 1") == [(MONTH, 11), (OCTOBER, 1), growth[2]]


def die_once_the_extracts_are_loaded():
    mock.patch.object(checking, "check_extracts", lambda _: die()).start()


def test_the_rows_of_a_killed_check_go_at_the_next_command(closed, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    before = holding_the_policy(closed.root)
    assert finished(start("check", closed, before=die_once_the_extracts_are_loaded)) != 0
    assert holding_the_policy(closed.root) > before
    assert lossbook("status", closed) == 0
    assert holding_the_policy(closed.root) == before
