"""Reject files, and `lossbook check`, which shows the same rows and writes none."""

import csv
import os
import re

from hypothesis import given
from hypothesis import strategies as st

from orchestration.cli import main
from quality.reject_files import UNASSIGNED, file_names
from tests.books import MONTH, worked, write_book


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_each_partner_gets_its_own_rejected_rows_as_inert_text(tmp_path):
    book = write_book(
        tmp_path,
        schemes=[{"partner": "Crédit A/B"}, {"scheme_id": "S2", "partner": "Other"}],
        policies=[
            {"policy_id": "=1+1", "premium": -5, "end_date": "2020-01-01"},
            {"policy_id": "a;@b", "scheme_id": "S2", "premium": "+x"},
            {"scheme_id": "S9"},
        ],
    )
    folder = book.rejects_folder(MONTH)
    folder.mkdir(parents=True)
    (folder / "Earlier.csv").touch()
    with worked(book, "checked_extracts"):
        pass
    assert {p.name for p in folder.iterdir()} == {"Credit-A-B.csv", "Other.csv", UNASSIGNED}
    [first], [second] = rows(folder / "Credit-A-B.csv"), rows(folder / "Other.csv")
    assert (first["file"], first["line"], first["policy_id"]) == ("policies.csv", "2", "'=1+1")
    assert first["reasons"] == (
        "end_date: the cover ends before it starts; premium: an amount or a share is negative"
    )
    assert (second["line"], second["policy_id"], second["value"]) == ("3", "a;'@b", "'+x")
    if os.name == "posix":
        assert {p.stat().st_mode & 0o777 for p in folder.iterdir()} == {0o600}


AWKWARD = st.sampled_from(["CON", "nul", "a/b", "A B", "a\\b", "..", "_unassigned", "é", "E"])


@given(st.lists(AWKWARD | st.text(min_size=1), unique=True))
def test_file_names_are_distinct_and_legal_on_any_system(partners):
    names = [*file_names(partners).values(), UNASSIGNED]
    assert len({name.casefold() for name in names}) == len(partners) + 1
    for name in names:
        assert re.fullmatch(r"[\w-]+\.csv", name)
        assert name.lower() not in ("con.csv", "nul.csv")
        assert len(name.encode()) < 255


def test_check_shows_the_row_and_the_remedy_and_leaves_the_book_alone(tmp_path, capsys):
    book = write_book(
        tmp_path,
        {"extracts": {"schemes": {"columns": {"commission_rate": "Com"}}}},
        schemes=[{"Com": 15}],
    )
    before = sorted(tmp_path.rglob("*"))
    assert main(["check", str(book.root)]) == 1
    shown = capsys.readouterr()
    assert 'schemes.csv, line 2, column "Com": "15"' in shown.out
    assert "extracts.schemes.percent" in shown.out
    assert "would be blocked" in shown.err
    assert sorted(tmp_path.rglob("*")) == before


def test_check_passes_a_book_with_warnings_and_no_claims(tmp_path, capsys):
    assert main(["check", str(write_book(tmp_path).root)]) == 0
    assert "policies.incomplete_history" in capsys.readouterr().out
