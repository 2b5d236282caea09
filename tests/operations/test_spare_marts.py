"""Large marts are copied while a close calculates. Here, marts of any size are."""

from unittest import mock

import pytest

from reports.marts import draft, spare
from reports.marts.spare import keeping_spare, take_spare
from tests.operations.toy import deliver, everywhere, figures, lossbook, published, sign


@pytest.fixture(autouse=True)
def _any_size(monkeypatch):
    monkeypatch.setattr(spare, "MIN_BYTES", 0)


def scratch(book):
    return list(book.closes_folder.glob(".lossbook-scratch-*"))


def test_a_close_publishes_from_spares_and_keeps_the_marts_access(closed):
    closed.marts_file.chmod(0o640)
    mode = closed.marts_file.stat().st_mode
    with mock.patch.object(draft, "copy_marts") as copy:
        assert lossbook("run", deliver(closed, 25, "2025-10")) == 0
    copy.assert_not_called()
    assert figures(closed) == everywhere(10)
    assert figures(closed, "2025-10") == everywhere(25)
    assert closed.marts_file.stat().st_mode == mode
    assert scratch(closed) == []


def test_a_spare_of_marts_that_have_since_been_replaced_is_not_taken(closed, tmp_path):
    with keeping_spare(closed) as prepare:
        prepare()
        with mock.patch.object(draft, "take_spare", return_value=False):  # as in another process
            assert sign(closed, "Zoë") == 0
        assert not take_spare(closed, tmp_path / "draft")
    assert published(closed, "SELECT signed_off_by FROM closes") == [("Zoë",)]
    assert scratch(closed) == []


def test_a_spare_that_did_not_reach_the_disk_is_not_taken(closed, tmp_path):
    with keeping_spare(closed) as prepare, mock.patch("os.fsync", side_effect=OSError):
        prepare()
        assert not take_spare(closed, tmp_path / "draft")
    assert scratch(closed) == []


def test_a_spare_that_nothing_took_is_removed(closed):
    with keeping_spare(closed) as prepare:
        prepare()
        assert scratch(closed)
    assert scratch(closed) == []
