import pytest

from lossbook.core.errors import LossbookError
from orchestration.defs.runs import run_job
from orchestration.run.graph import asset_graph
from tests.books import MONTH
from tests.operations.toy import deliver, everywhere, figures, lossbook, materialise, published
from tests.operations.toy_assets import BLOCKS


def test_a_partly_rematerialised_close_is_published_only_once_it_is_whole(closed, status):
    before = closed.close_file(MONTH).read_bytes(), closed.marts_file.read_bytes()
    assert materialise(closed, "premiums").success
    assert "not published" in status(closed)
    with pytest.raises(LossbookError, match=r"missing or out of date: growth\."):
        materialise(closed, "marts")
    assert (closed.close_file(MONTH).read_bytes(), closed.marts_file.read_bytes()) == before

    assert materialise(closed, "growth", "marts", "dashboard").success
    assert closed.marts_file.read_bytes() != before[1]
    assert figures(closed) == everywhere(10)
    assert status(closed) == "published."


def test_an_asset_is_not_rematerialised_on_tables_made_from_other_settings(closed):
    closed.settings_file.write_text("seed: 1")
    with pytest.raises(LossbookError, match=r"has changed \(settings\)"):
        materialise(closed, "growth", "marts")


def test_skipping_the_blocked_asset_does_not_get_round_the_block(book):
    assert lossbook("run", deliver(book, BLOCKS)) == 1
    with pytest.raises(LossbookError, match="is blocked"):
        materialise(book, "growth", "marts")
    assert not book.marts_file.exists()


def test_the_dashboard_alone_is_rebuilt_from_the_published_close_after_a_failed_rerun(closed):
    assert lossbook("run", deliver(closed, BLOCKS)) == 1
    (closed.reports_folder(MONTH) / "index.html").unlink()
    assert materialise(closed, "dashboard").success
    assert figures(closed) == everywhere(10)


def test_a_study_adds_to_a_signed_close_and_leaves_when_the_month_is_rerun(closed):
    assert "doubled" not in asset_graph().monthly
    assert lossbook("sign-off", closed, "--month", MONTH) == 0
    before = closed.close_file(MONTH).read_bytes(), published(closed, "FROM closes")
    assert run_job(closed, MONTH, "toy_study").success
    assert published(closed, "FROM doubled") == [(MONTH, 20)]
    assert (closed.close_file(MONTH).read_bytes(), published(closed, "FROM closes")) == before

    assert lossbook("run", deliver(closed, 30), "--restate") == 0
    assert published(closed, "FROM doubled") == []


def test_materialising_everything_runs_a_study_after_publication(book):
    assert materialise(deliver(book, 10), *asset_graph().assets).success
    assert published(book, "FROM doubled") == [(MONTH, 20)]
    assert figures(book) == everywhere(10)
