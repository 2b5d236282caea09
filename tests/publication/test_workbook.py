import hashlib
import zipfile

import openpyxl
import pandas as pd
import pytest

from lossbook.core.errors import LossbookError
from reports.build import build_reports
from reports.layout import Column, Section, Table
from reports.sheets import write_workbook
from tests.books import MONTH, query
from tests.publication.browsing import AWKWARD_NAMES


@pytest.fixture(scope="module")
def pack(awkward_book):
    return openpyxl.load_workbook(awkward_book.reports_folder(MONTH) / "pack.xlsx")


def cells(sheet, key, header):
    """A column's cells, by the values of another."""
    headers, *rows = sheet.iter_rows(min_row=4)
    at = {cell.value: i for i, cell in enumerate(headers)}
    return {row[at[key]].value: row[at[header]] for row in rows}


def test_ratios_are_those_of_sql_as_numbers_with_a_format(pack, awkward_book):
    expected = query(
        awkward_book,
        "SELECT partner, sum(claims_incurred + commission + expenses + profit_share - ceded_claims "
        "- reinsurance_commission) / sum(earned_premium - ceded_premium) FROM performance "
        "WHERE close_month = ? AND year(month) = 2025 GROUP BY 1",
        MONTH,
    )
    shown = cells(pack["By partner"], "Partner", "Net combined ratio")
    assert {name: c.value for name, c in shown.items()} == pytest.approx(dict(expected.values))
    assert {c.number_format for c in shown.values()} == {"0.0%"}


def test_the_bridge_ends_on_the_headline_result(pack):
    *steps, closing = (c.value for c in cells(pack["Bridge"], "Step", "Result").values())
    headline = {row[0]: row[1] for row in pack["Summary"].values}["Result"]
    assert (sum(steps), closing) == pytest.approx((headline, headline))


def test_names_are_text_and_nothing_is_a_formula(pack):
    assert set(AWKWARD_NAMES) <= cells(pack["By partner"], "Partner", "Result").keys()
    assert not [c for sheet in pack for row in sheet.iter_rows() for c in row if c.data_type == "f"]


def test_headers_are_frozen_and_charts_are_native(pack, awkward_book):
    assert {sheet.freeze_panes for sheet in pack.worksheets[1:]} == {"B5"}
    with zipfile.ZipFile(awkward_book.reports_folder(MONTH) / "pack.xlsx") as file:
        assert len([name for name in file.namelist() if "charts/chart" in name]) == 4


def test_it_records_the_inputs_and_the_settings(pack, demo_book):
    ledger = (demo_book.extracts_folder(MONTH) / "ledger.csv").read_bytes()
    hashes = cells(pack["Input files"], "File", "SHA-256")
    assert hashes["ledger.csv"].value == hashlib.sha256(ledger).hexdigest()
    assert cells(pack["Settings"], "Setting", "Value")["thresholds.unacceptable"].value == "0.95"


def test_a_month_that_is_not_published_is_refused(awkward_book, tmp_path):
    with pytest.raises(LossbookError, match="no close of 2020-01"):
        build_reports(awkward_book.marts_file, "2020-01", tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_failure_leaves_the_earlier_workbook_whole(tmp_path):
    path = tmp_path / "pack.xlsx"
    path.write_bytes(b"earlier")
    broken = Table("Table", pd.DataFrame({"a": [1]}), [Column("missing", "Missing")])
    with pytest.raises(KeyError):
        write_workbook(path, "Title", "", [Section("Section", blocks=[broken])])
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]
