import json
import os
import shutil

import pytest

from lossbook.book import Book
from lossbook.close import fingerprint
from lossbook.close.memory import memory_gb
from lossbook.close.opening import open_close, read_close
from lossbook.core.errors import LossbookError
from tests.books import MONTH
from tests.operations.toy import (
    deliver,
    everywhere,
    figures,
    finished,
    held,
    lossbook,
    published,
    sign,
)
from tests.operations.toy_assets import BLOCKS, CRASHES


def test_an_unchanged_rerun_says_so_and_only_force_runs_it(closed, capsys):
    before = closed.marts_file.read_bytes()
    os.utime(closed.extracts_folder(MONTH) / "policies.csv")
    (closed.extracts_folder(MONTH) / "~$policies.xlsx").write_text("Excel's lock")
    closed.settings_file.write_text("# A comment.\noperations: {quiet_minutes: 1}\n")
    assert lossbook("run", closed) == 0
    assert "unchanged" in capsys.readouterr().out
    assert closed.marts_file.read_bytes() == before

    assert lossbook("run", closed, "--force") == 0
    assert closed.marts_file.read_bytes() != before
    assert published(closed, "SELECT count(*) FROM ratios_by_scheme") == [(1,)]


def test_tables_settings_and_code_are_inputs_as_the_extracts_are(closed, status, monkeypatch):
    assert status(closed) == "published."
    deliver(closed, 20)
    assert status(closed).endswith("closed: extracts.")
    (closed.root / "tables").mkdir()
    (closed.root / "tables" / "q.csv").write_text("age,q\n")
    assert status(closed).endswith("closed: extracts, tables.")
    closed.settings_file.write_text("seed: 1")
    monkeypatch.setattr(fingerprint, "code_hash", lambda: "another")
    assert status(closed).endswith("closed: extracts, tables, settings, Lossbook.")


def test_a_rate_table_outside_tables_is_an_input_too(book, status):
    deliver(book, 10, settings={"assumptions": {"mortality": {"table": "../shared.csv#q"}}})
    (book.root.parent / "shared.csv").write_text("age,q\n40,0.001\n")
    assert lossbook("run", book) == 0
    (book.root.parent / "shared.csv").write_text("age,q\n40,0.002\n")
    assert status(book).endswith("closed: tables.")


def test_closing_an_earlier_month_touches_no_other_and_makes_the_next_stale(closed, status):
    september = f"FROM closes JOIN growth USING (close_month) WHERE close_month = '{MONTH}'"
    before = published(closed, september), closed.close_file(MONTH).read_bytes()
    assert lossbook("run", deliver(closed, 4, "2025-07"), "--month", "2025-07") == 0
    assert (published(closed, september), closed.close_file(MONTH).read_bytes()) == before
    assert "history, movements and bridge are stale" in status(closed)
    assert status(closed, "2025-08") == "no extracts."

    assert lossbook("run", closed, "--from", "2025-01") == 0
    assert published(closed, "FROM growth ORDER BY 1") == [("2025-07", 4), (MONTH, 6)]
    assert status(closed) == "published."


def test_a_blocked_rerun_leaves_the_last_good_close(closed, status, capsys):
    assert lossbook("run", deliver(closed, BLOCKS)) == 1
    assert "blocked, and nothing is published.\nThe premium is too high." in capsys.readouterr().err
    assert figures(closed) == everywhere(10)
    assert status(closed).startswith("blocked.")
    with read_close(closed) as close:
        assert close.value("SELECT earned_premium FROM ratios_by_scheme") == 10

    assert lossbook("run", deliver(closed, 30)) == 0
    assert figures(closed) == everywhere(30)
    assert status(closed) == "published."


def test_a_first_close_that_fails_publishes_nothing_and_is_no_previous_close(book):
    with pytest.raises(Exception, match="Could not convert"):
        lossbook("run", deliver(book, CRASHES))
    assert sorted(path.name for path in book.root.iterdir()) == ["closes", "extracts"]
    assert book.month_before("2025-10") is None
    with pytest.raises(LossbookError, match="no finished close"), read_close(book):
        pass


def test_a_close_keeps_its_settings_but_not_the_webhook(book):
    settings = {"seed": 7, "operations": {"webhook": "http://127.0.0.1:9/hush-hush"}}
    assert lossbook("run", deliver(book, 10, settings=settings)) == 0
    book.settings_file.write_text("seed: 8")
    with read_close(book) as close:
        assert close.settings.seed == 7
        assert "hush" not in str(close.execute("FROM settings").fetchall())
    [(kept,)] = published(book, "SELECT settings FROM closes")
    assert json.loads(kept)["seed"] == 7
    assert json.loads(kept)["currency"] == "EUR"
    assert "operations" not in json.loads(kept)


def test_run_steps_include_the_publishing_steps(closed):
    steps = published(closed, "SELECT step FROM run_steps WHERE seconds > 0 ORDER BY 1")
    assert steps == [("dashboard",), ("extracts",), ("growth",), ("marts",), ("premiums",)]


def test_extracts_replaced_during_a_close_are_not_taken_for_the_ones_it_read(book, status):
    with held(deliver(book, 10)) as process:
        deliver(book, 20)
    assert finished(process) == 0
    assert figures(book) == everywhere(10)
    assert status(book).endswith("closed: extracts.")


def test_lost_outputs_are_rebuilt_from_the_close_and_peoples_files_stay(closed, status):
    when = published(closed, "SELECT published_at FROM closes")
    notes = [closed.reports_folder(MONTH) / "notes.txt", closed.parquet_folder / "model.pbix"]
    for path in notes:
        path.write_text("mine")
    closed.marts_file.unlink()
    shutil.rmtree(closed.extracts_folder(MONTH))
    assert status(closed).startswith("ready to publish.")
    assert lossbook("publish", closed) == 0
    assert figures(closed) == everywhere(10)
    assert published(closed, "SELECT published_at FROM closes") == when
    assert [path.read_text() for path in notes] == ["mine", "mine"]


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such names")
def test_a_path_may_look_like_a_pattern_but_a_question_mark_is_refused(closed, capsys):
    book = Book(closed.root.rename(closed.root.with_name("book[1]*")))
    book.marts_file.unlink()
    assert sign(book, "Zoë") == 0
    assert lossbook("run", deliver(book, 12, "2025-10")) == 0
    assert published(book, "FROM growth ORDER BY 1") == [(MONTH, 10), ("2025-10", 2)]
    book = Book(book.root.rename(book.root.with_name("why?")))
    assert lossbook("run", book, "--force") == 1
    assert 'because of the "?" in "why?".\nRename that folder.' in capsys.readouterr().err


def test_status_names_the_files_that_a_month_lacks(closed, status):
    (closed.extracts_folder(MONTH) / "ledger.csv").write_text("period,account,amount\n")
    (deliver(closed, 10, "2025-10").extracts_folder("2025-10") / "claims.csv").unlink()
    assert status(closed, "2025-10") == (
        "not closed. Missing: claims. Files of ledger: 0, where 2025-09 had 1."
    )


def test_the_database_keeps_to_its_memory_and_spills_in_the_private_folder(book):
    assert [memory_gb(size) for size in (1e3, 450e6, 4500e6)] == [1, 1, 5.6]
    deliver(book, 10, settings={"compute": {"database_memory_gb": 0.5}})
    with open_close(book, MONTH) as close:
        assert close.value("SELECT current_setting('memory_limit')") == "476.8 MiB"
        spill = close.value("SELECT current_setting('temp_directory')")
    assert spill.startswith(str(book.close_folder(MONTH)))
