import shutil

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from lossbook.core.errors import LossbookError
from orchestration.defs.runs import run_close
from tests.books import MONTH, copy_book
from tests.operations.toy import deliver, everywhere, figures, lossbook, published, sign, standing


def test_a_signed_close_is_locked_against_every_way_of_running_it(closed, status, capsys):
    assert sign(closed, "Zoë") == 0
    assert status(closed).startswith("signed off. It was signed off by Zoë")
    assert published(closed, "SELECT revision, signed_off_by FROM closes") == [(1, "Zoë")]
    assert lossbook("run", closed) == 0
    assert lossbook("run", closed, "--force") == 1
    assert "--restate" in capsys.readouterr().err
    assert sign(closed, "Max") == 1

    deliver(closed, 20)
    assert lossbook("run", closed) == 1
    assert lossbook("run", closed, "--from", MONTH) == 0
    with pytest.raises(LossbookError, match="is locked"):
        run_close(closed, MONTH)
    assert figures(closed) == everywhere(10)


def test_restating_keeps_the_signed_figures(closed, status):
    assert sign(closed, "Zoë") == 0
    assert lossbook("run", deliver(closed, 20), "--restate") == 0
    assert figures(closed) == everywhere(20)
    assert published(closed, "SELECT revision, signed_off_by FROM closes") == [(2, None)]
    assert "not signed again" in status(closed)

    assert sign(closed, "Max") == 0
    assert published(
        closed, "SELECT revision, signed_off_by, note, earned_premium FROM signed_ratios ORDER BY 1"
    ) == [(1, "Zoë", "d'accord", 10), (2, "Max", "d'accord", 20)]
    first = closed.signed_folder(MONTH) / "1"
    assert (first / "reports" / "pack.xlsx").read_text() == "10.0"
    assert list(pd.read_parquet(first / "marts" / "growth.parquet")["amount"]) == [10]


def test_the_reports_say_draft_then_signed_then_draft_of_the_next_revision(closed):
    reports, kept = closed.reports_folder(MONTH), closed.signed_folder(MONTH)
    assert standing(reports) == "Draft, revision 1"
    (reports / "pack.xlsx").write_text("With a reviewer's notes")
    (reports / "minutes.txt").write_text("Agreed")
    assert sign(closed, "Zoë") == 0
    assert standing(reports) == standing(kept / "1/reports") == "Signed by Zoë, revision 1"
    assert (kept / "1/reviewed/pack.xlsx").read_text() == "With a reviewer's notes"
    for folder in (reports, kept / "1/reports"):
        assert (folder / "minutes.txt").read_text() == "Agreed"
        assert (folder / "tables/premium.txt").read_text() == "10.0"

    assert lossbook("run", deliver(closed, 20), "--restate") == 0
    assert standing(reports) == "Draft, revision 2"
    assert sign(closed, "Max") == 0
    assert standing(reports) == standing(kept / "2/reports") == "Signed by Max, revision 2"
    assert standing(kept / "1/reports") == "Signed by Zoë, revision 1"
    assert lossbook("status", closed, "--verify") == 0


def test_only_what_is_published_can_be_signed(closed, capsys):
    assert lossbook("sign-off", closed, "--month", "2025-08") == 1
    shutil.rmtree(closed.reports_folder(MONTH))
    assert sign(closed, "Zoë") == 1
    assert "not wholly published" in capsys.readouterr().err


def test_a_real_signed_copy_has_signed_reports_and_the_closes_rejected_rows(demo_book, tmp_path):
    """A later attempt that is blocked replaces the month's own reject files."""
    book = copy_book(demo_book.root, tmp_path / "book")

    def contents(folder):
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    own = contents(book.rejects_folder(MONTH))
    shutil.rmtree(book.rejects_folder(MONTH))
    book.rejects_folder(MONTH).mkdir()
    (book.rejects_folder(MONTH) / "Blocked.csv").write_text("Of another attempt")
    assert sign(book, "Zoë") == 0
    assert own
    assert contents(book.signed_folder(MONTH) / "1" / "rejects") == own
    for reports in (book.reports_folder(MONTH), book.signed_folder(MONTH) / "1" / "reports"):
        assert "Signed by Zoë on" in (reports / "index.html").read_text(encoding="utf-8")
        front = CalamineWorkbook.from_path(reports / "pack.xlsx").get_sheet_by_index(0)
        assert "Signed by Zoë on" in str(front.to_python())
