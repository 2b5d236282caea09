"""Workbooks of a few declared tables."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from reports.layout import Chart, Column, Section, Table, Tile
from reports.sheets import write_workbook
from tests.publication.spreadsheets import checked_tables, parts, values

NAMES = ["=1+1", "@SUM(A1)", "https://example.org", "<r><t>x</t></r>", "#N/A", "007", "_x0041_"]
AMOUNTS = [Column("name", "Name"), Column("a", "A", "whole"), Column("b", "B", "cents")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def written(path, *tables, title="Title", tiles=(), **options):
    write_workbook(path, title, "", [Section("Section", blocks=tables, tiles=tiles)], **options)
    return openpyxl.load_workbook(path)


def test_users_text_stays_text_in_cells_headers_and_the_names_of_sheets(path):
    labels = [*NAMES, "a", "A", "", "[x] #'y'\nz", "long " * 80]
    rows = pd.DataFrame(dict.fromkeys(map(str, range(len(labels))), NAMES))
    columns = [Column(key, label) for key, label in zip(rows, labels, strict=True)]
    titles = ["'A1'", "a1", "By a/b: [c]?", "History", "x" * 40, "X" * 41, "Été", "Ete", "年"]
    book = written(path, *(Table(title, rows, columns, total={"0": "=A1"}) for title in titles))
    assert len(checked_tables(path)) == len(titles)
    assert "History" not in book.sheetnames
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [row[0] for row in values(path)["a1"][3:]] == ["=1+1", *NAMES, "=A1"]


@pytest.mark.parametrize("name", ["M&G & Co", "&" * 300])
def test_a_printed_page_is_headed_whatever_the_names(path, name):
    written(path, title=name, standing=f"Signed by {name}")
    checked_tables(path)
    xml = parts(path)["xl/worksheets/sheet1.xml"].replace("&amp;", "&").replace("&B&B", "")
    start = name[:8].replace("&", "&&")
    assert f"&L&9 {start}" in xml and f"&R&9 Signed by {start}" in xml


def test_a_total_is_a_sum_only_where_it_is_the_sum_and_a_blank_is_not_taken_for_zero(path):
    rows = pd.DataFrame({"name": ["x", "y"], "a": [1, 2], "b": [10, None], "c": [11, None]})
    columns = [*AMOUNTS, Column("c", "C", "whole", formula="{a}+{b}")]
    sheet = written(path, Table("T", rows, columns, total={"a": 3, "b": 7.5, "c": 10.5}))["T"]
    assert list(sheet.values)[4:] == [
        ("x", 1, 10, "=B5+C5"),
        ("y", 2, None, None),
        ("Total", "=SUBTOTAL(109,B5:B6)", "=7.5", "=B7+C7"),
    ]
    assert values(path)["T"][-1] == ["Total", 3, 7.5, 10.5]
    assert sheet["C7"].number_format == "#,##0.00"


def test_a_table_past_the_row_limit_shows_no_part_and_points_to_its_file(path):
    rows = pd.DataFrame({"name": "x", "a": np.ones(1_048_576), "b": 0})
    table = Table("T", rows, AMOUNTS, total={"a": len(rows)}, source="marts/t/2025-09.parquet")
    book = written(path, table, tiles=[Tile("All", len(rows), total_of=("T", "a"))])
    said = book["T"]["A5"].value
    assert "1,048,576 rows" in said and "marts/t/2025-09.parquet" in said
    assert (book["T"].max_row, checked_tables(path)) == (5, {})
    assert list(book["Summary"].values)[4:] == [("All", 1_048_576, None), ("T", None, said)]


def test_a_wide_table_prints_over_pages_with_its_labels_and_a_chart_lies_in_one_column(path):
    amounts = {f"n{i}": 1e9 for i in range(24)}
    rows = pd.DataFrame({"name": ["x", "y"], **amounts})
    columns = [Column("name", "Name"), *(Column(key, key, "whole") for key in amounts)]
    book = written(path, Table("Wide", rows, columns), Chart("Chart", rows, columns[:3]))
    wide = book["Wide"]
    assert (wide.page_setup.fitToWidth, wide.page_setup.fitToHeight) == (3, 0)
    assert (wide.print_title_rows, wide.print_title_cols) == ("$4:$4", "$A:$A")
    [chart] = book["Chart"]._charts
    assert chart.anchor._from.col == chart.anchor.to.col == 3


def test_a_failure_leaves_the_earlier_workbook_whole(path):
    path.write_bytes(b"earlier")
    with pytest.raises(KeyError):
        written(path, Table("Table", pd.DataFrame({"a": [1]}), [Column("missing", "Missing")]))
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"earlier"]
