"""Extracts in the wrong folder, or under the wrong month."""

from datetime import date, timedelta

import pytest

from orchestration.cli import main
from orchestration.console.misfiled import warn_of_misfiling
from tests.books import MONTH, worked, write_book


@pytest.mark.parametrize("name", ["2025-9", "202510", "10-2025"])
def test_a_misnamed_month_is_not_passed_over_in_silence(tmp_path, capsys, name):
    write_book(tmp_path, month=name)
    assert main(["run", str(tmp_path)]) == 1
    assert f"Not read: extracts/{name}." in capsys.readouterr().err
    write_book(tmp_path)
    for command in ("status", "check"):
        assert main([command, str(tmp_path)]) == 0
        assert f"Not read: extracts/{name}." in capsys.readouterr().out


def test_a_folder_inside_a_book_points_to_the_book(tmp_path, capsys):
    book = write_book(tmp_path)
    assert main(["run", str(book.extracts_folder(MONTH))]) == 1
    assert f"give that book's folder, {tmp_path}." in capsys.readouterr().err


@pytest.mark.parametrize(("month", "warned"), [(MONTH, False), ("2925-09", True)])
def test_a_month_that_has_not_ended_gets_a_warning(tmp_path, capsys, month, warned):
    warn_of_misfiling(write_book(tmp_path, month=month), month)
    assert ("has not ended" in capsys.readouterr().out) == warned


def test_only_a_busy_partner_that_falls_silent_has_a_stale_snapshot(tmp_path):
    # Latest sale, and days between sales. Thirty silent days should hold 15 sales, or under 2.
    partners = {
        "Stale": (date(2025, 8, 31), 2),
        "Small": (date(2025, 8, 31), 20),
        "Fresh": (date(2025, 9, 2), 2),
    }
    policies = [
        {"policy_id": f"{name}{days}", "scheme_id": name, "start_date": last - timedelta(days)}
        for name, (last, step) in partners.items()
        for days in range(0, 365, step)
    ]
    schemes = [{"scheme_id": name, "partner": name} for name in partners]
    book = write_book(tmp_path, schemes=schemes, policies=policies)
    with worked(book, "checked_extracts") as close:
        message = close.value("SELECT message FROM quality_findings WHERE rule = 'stale_snapshot'")
    assert ": Stale (none since 2025-08-31). " in message
