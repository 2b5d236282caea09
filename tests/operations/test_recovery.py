"""Files that are lost or damaged: what is restored, what stays locked, and what is said."""

import os
import shutil
from functools import partial
from unittest import mock

import pandas as pd
import pytest

from lossbook.book.access import copy_access
from lossbook.book.files import remove
from lossbook.close import damage
from lossbook.close.opening import read_close
from lossbook.core.errors import LossbookError
from orchestration.defs.runs import run_job
from reports.marts import copies
from reports.marts.restoration import find_faults
from tests.books import MONTH
from tests.operations.toy import (
    deliver,
    die_before_rename,
    everywhere,
    figures,
    finished,
    lossbook,
    published,
    sign,
    start,
)

AUGUST, OCTOBER = "2025-08", "2025-10"
GROWTH = [(AUGUST, 4), (MONTH, 6), (OCTOBER, 15)]


def cut(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def flip_a_byte(path, place):
    data = bytearray(path.read_bytes())
    data[place] ^= 1
    path.write_bytes(data)


def growth(book):
    in_parquet = list(pd.read_parquet(book.parquet_folder / "growth").itertuples(False, None))
    assert published(book, "FROM growth ORDER BY 1") == in_parquet
    return in_parquet


@pytest.mark.parametrize("command", ["publish", "run"])
def test_a_month_whose_last_copy_is_its_parquet_files_is_restored(three_months, command, capsys):
    book = three_months
    remove(book.close_file(MONTH), book.marts_file)
    assert lossbook(command, book) == 0
    assert f"Restored the marts of {MONTH} from its Parquet files." in capsys.readouterr().out
    assert growth(book) == GROWTH


def test_all_outputs_come_back_from_the_signed_copies_and_the_closes(three_months, status):
    book = three_months
    before = published(book, "FROM closes ORDER BY 1"), published(book, "FROM signed_ratios")
    assert lossbook("purge", book, "--month", AUGUST) == 0
    remove(book.marts_file, book.parquet_folder, book.root / "reports")
    assert lossbook("publish", book) == 0
    assert growth(book) == GROWTH
    assert (
        published(book, "FROM closes ORDER BY 1"),
        published(book, "FROM signed_ratios"),
    ) == before
    assert (book.reports_folder(AUGUST) / "pack.xlsx").read_text() == "4.0"
    assert status(book, AUGUST).startswith("signed off.")


def test_a_table_with_no_copy_left_is_named_and_the_rest_restored(three_months, capsys):
    book = three_months
    remove(book.close_file(MONTH), book.marts_file)
    flip_a_byte(book.parquet_file("growth", MONTH), 30)
    assert lossbook("publish", book) == 0
    loss = f"No copy is left of growth, so {MONTH} has no rows there."
    assert loss in capsys.readouterr().out
    assert published(book, "SELECT message FROM quality_findings WHERE extract = 'marts'") == [
        (loss,)
    ]
    assert published(book, "SELECT count(*) FROM ratios_by_scheme") == [(3,)]
    assert len(list(book.root.glob("closes/damaged/*growth*"))) == 1


def test_marts_from_an_old_backup_are_brought_up_to_date(closed):
    backup = closed.marts_file.read_bytes()
    assert lossbook("run", deliver(closed, 20)) == 0
    closed.marts_file.write_bytes(backup)
    assert lossbook("run", deliver(closed, 25, OCTOBER)) == 0
    assert figures(closed) == everywhere(20)


@pytest.mark.parametrize("part", ["close.duckdb", "."])
@pytest.mark.parametrize("is_signed", [False, True])
def test_a_close_from_an_old_backup_is_never_built_on(closed, tmp_path, part, is_signed, capsys):
    shutil.copytree(closed.close_folder(MONTH), tmp_path / "backup")
    assert lossbook("run", deliver(closed, 20)) == 0
    assert not is_signed or sign(closed, "Zoë") == 0
    for path in (tmp_path / "backup").glob("*" if part == "." else part):
        shutil.copy(path, closed.close_folder(MONTH))
    assert lossbook("status", closed, "--verify") == 1
    if not is_signed:
        assert lossbook("publish", closed) == lossbook("run", deliver(closed, 25, OCTOBER)) == 1
        assert "is older than the close of 2025-09 that replaced it" in capsys.readouterr().err
        assert lossbook("run", closed, "--month", MONTH, "--force") == 0
    assert lossbook("run", deliver(closed, 25, OCTOBER)) == 0
    assert growth(closed) == [(MONTH, 20), (OCTOBER, 5)]


@pytest.mark.parametrize("with_parquet", [False, True])
def test_a_study_comes_back_to_marts_from_before_it(closed, tmp_path, with_parquet):
    shutil.copytree(closed.root, tmp_path / "backup")
    run_job(closed, MONTH, "toy_study")
    shutil.copy(tmp_path / "backup" / "marts.duckdb", closed.root)
    if with_parquet:
        shutil.copytree(tmp_path / "backup" / "marts", closed.parquet_folder, dirs_exist_ok=True)
        assert lossbook("status", closed, "--verify") == 1
    assert lossbook("publish", closed) == 0
    assert published(closed, "SELECT amount FROM doubled") == [(20,)]


def test_a_study_with_no_copy_left_is_named(closed, capsys):
    run_job(closed, MONTH, "toy_study")
    remove(closed.marts_file, closed.additions_file(MONTH), closed.parquet_file("doubled", MONTH))
    assert lossbook("publish", closed) == 0
    assert "No copy is left of doubled" in capsys.readouterr().out


def test_signed_ratios_come_back_though_nobody_is_known_to_have_signed(closed):
    assert sign(closed, "Zoë") == 0
    signature = closed.signed_folder(MONTH) / "1" / "signature.json"
    backup, signed = (
        signature.read_bytes(),
        "SELECT signed_off_by, earned_premium FROM signed_ratios",
    )
    remove(closed.marts_file, closed.parquet_folder, signature)
    assert lossbook("publish", closed) == 0
    assert published(closed, signed) == [(None, 10)]
    signature.write_bytes(backup)
    assert lossbook("publish", closed, "--month", MONTH) == 0
    assert published(closed, signed) == [("Zoë", 10)]


def test_damaged_marts_are_named_then_set_aside_and_restored(closed, capsys):
    cut(closed.marts_file)
    damaged = closed.marts_file.read_bytes()
    assert lossbook("status", closed) == 1
    assert "marts.duckdb is damaged.\nRestore it" in capsys.readouterr().err
    assert lossbook("run", closed) == 0
    assert figures(closed) == everywhere(10)
    assert [path.read_bytes() for path in closed.root.glob("closes/damaged/*")] == [damaged]


def test_a_study_outlasts_the_database_that_it_was_added_in(closed):
    run_job(closed, MONTH, "toy_study")
    cut(closed.additions_file(MONTH))
    assert sign(closed, "Zoë") == 0
    assert published(closed, "SELECT amount FROM doubled") == [(20,)]
    assert published(closed, "SELECT count(*) FROM run_steps WHERE step = 'doubled'") == [(1,)]


def test_a_truncated_close_is_named_wherever_it_is_needed(closed, status, capsys):
    cut(path := closed.close_file(MONTH))
    remedy = f"{path} is damaged.\nRestore it from a backup, or close the month again"
    assert status(closed).startswith(f"damaged. {path} is damaged. Restore")
    with pytest.raises(LossbookError, match="is damaged"), read_close(closed):
        pass
    for command in (["run"], ["publish"], ["sign-off", "--month", MONTH, "--by", "Zoë"]):
        assert lossbook(command[0], closed, *command[1:]) == 1
        assert remedy in capsys.readouterr().err
    assert lossbook("run", deliver(closed, 12, OCTOBER)) == 1
    assert remedy in capsys.readouterr().err
    assert lossbook("run", closed, "--from", MONTH, "--force") == 0
    assert growth(closed) == [(MONTH, 10), (OCTOBER, 2)]


def test_a_signed_close_is_restored_from_its_copy(closed):
    assert sign(closed, "Zoë") == 0
    flip_a_byte(closed.close_file(MONTH), 5000)
    assert damage.is_damaged(closed.close_file(MONTH))
    assert lossbook("run", deliver(closed, 12, OCTOBER)) == 0
    assert growth(closed) == [(MONTH, 10), (OCTOBER, 2)]


@pytest.mark.parametrize("lost", ["signed/1/signature.json", "finished.json", "signed", "", ".."])
def test_any_sign_of_a_signature_locks_and_its_revision_is_not_used_again(closed, lost, capsys):
    assert sign(closed, "Zoë") == 0
    path = (closed.close_folder(MONTH) / lost).resolve()
    shutil.rmtree(path) if path.is_dir() else path.write_text("")
    first = {p: p.read_bytes() for p in closed.signed_folder(MONTH).rglob("*.*")}
    assert lossbook("run", deliver(closed, 20)) == 1
    assert "is locked: it was signed off by Zoë" in capsys.readouterr().err

    assert lossbook("run", closed, "--restate") == 0
    assert sign(closed, "Max") == 0
    assert published(
        closed, "SELECT revision, signed_off_by, earned_premium FROM signed_ratios ORDER BY 1"
    ) == [(1, "Zoë", 10), (2, "Max", 20)]
    assert {p: p.read_bytes() for p in first} == first


def test_status_verifies_a_signed_copy(closed, status, capsys):
    assert sign(closed, "Zoë") == 0
    assert lossbook("status", closed, "--verify") == 0
    flip_a_byte(closed.signed_folder(MONTH) / "1" / "close.duckdb", -1)
    assert "not as it was signed" not in status(closed)
    assert lossbook("status", closed, "--verify") == 1
    assert "closes/2025-09/signed/1/close.duckdb is missing" in " ".join(
        capsys.readouterr().out.split()
    )
    (closed.signed_folder(MONTH) / "1" / "reports" / "pack.xlsx").write_text("11.0")
    assert "signed/1/reports/pack.xlsx is missing or changed" in status(closed)


@pytest.mark.parametrize("rename", [1, 2])
def test_a_restatement_killed_in_mid_swap_is_completed(closed, rename, status):
    assert sign(closed, "Zoë") == 0
    flags = "--restate", "--force"
    assert finished(start("run", closed, *flags, before=partial(die_before_rename, rename))) != 0
    assert closed.finished_marker(MONTH).read_text() == ""
    assert "finished.json is missing or damaged" in status(closed)
    assert lossbook("run", closed, "--restate") == 0
    assert published(closed, "SELECT revision, signed_off_by FROM closes") == [(2, None)]
    assert status(closed).startswith("published. Restated since")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX")
def test_modes_and_groups_are_kept_and_new_files_take_their_folders(closed):
    group = 4321 if os.geteuid() == 0 else max(os.getgroups())
    outputs = closed.marts_file, closed.parquet_folder, closed.root / "reports"

    def paths():
        return [path for output in outputs for path in (output, *output.rglob("*"))]

    for path in paths():
        os.chown(path, -1, group)
        path.chmod(0o750 if path.is_dir() else 0o640)
    shutil.rmtree(closed.parquet_folder)
    assert lossbook("run", deliver(closed, 20)) == 0
    closed.marts_file.unlink()
    assert lossbook("run", deliver(closed, 25, OCTOBER)) == 0
    found = {(p.is_dir(), p.stat().st_mode & 0o777, p.stat().st_gid) for p in paths()}
    assert found == {(True, 0o750, group), (False, 0o640, group)}


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="needs another group")
def test_a_group_that_cannot_be_kept_does_not_hand_on_its_rights(tmp_path, monkeypatch):
    old, new = tmp_path / "old", tmp_path / "new"
    old.touch(0o640)
    new.touch()
    os.chown(old, -1, 4321)
    monkeypatch.setattr(os, "chown", lambda *_: None)
    copy_access(old, new)
    assert new.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("verify", "opened"),
    [((), ["2025-09", "2025-10"]), (["2025-08"], ["2025-08", "2025-09", "2025-10"])],
)
def test_an_old_months_database_is_opened_only_to_verify_it(three_months, verify, opened):
    with mock.patch.object(copies, "made_at", wraps=copies.made_at) as made_at:
        assert not find_faults(three_months, verify)
    assert [call.args[0].parent.name for call in made_at.call_args_list] == opened
