"""Workbooks and Parquet, whose cells have types, and the zeros that those cost identifiers."""

from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from lossbook.core.errors import LossbookError

HEAD = ["claim_id", "payment_date", "amount"]
DAY = date(2020, 12, 31)


def workbook(options=None, change=None, **sheets):
    def write(path):
        with xlsxwriter.Workbook(path, {"default_date_format": "d/m/yy"} | (options or {})) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for i, row in enumerate(rows):
                    sheet.write_row(i, 0, row)
            if change:
                change(sheet)

    return write


def policies(*keys):
    rows = "".join(f"{key},40,2020-01-01,single,1\n" for key in keys)
    return "scheme_id,policy_id,entry_age,start_date,premium_type,premium\n" + rows


def claims(*keys):
    rows = "".join(f"{key},C,death,2021-01-01,1\n" for key in keys)
    return "scheme_id,policy_id,claim_id,cover,event_date,paid\n" + rows


def test_stored_numbers_and_dates_mix_with_text_in_any_locale(load):
    rows = [[14, DAY, 1.234], [15, 44196.5, "1.234,5"], [1e15 - 1, "31/12/2020", 1e-5]]
    read = load({"payments.xlsx": workbook(Data=[HEAD, *rows, ["C", 20201231, 0]])})
    assert read.rows("payments", ", ".join(HEAD)) == [
        ("14", DAY, 1.234),
        ("15", DAY, 1234.5),
        ("999999999999999", DAY, 1e-5),
        ("C", DAY, 0),
    ]


@pytest.mark.parametrize("given", [None, "excel_serial"])
def test_a_mac_workbook_counts_days_from_1904(load, given):
    rows = [HEAD, ["C", DAY, 1], ["C", 44196 - 1462, 1]]
    read = load({"payments.xlsx": workbook({"date_1904": True}, Data=rows)}, date_format=given)
    assert read.column("payments", "payment_date") == [DAY, DAY]


def test_errors_rounded_identifiers_and_bare_years_are_unreadable(load):
    def divide_by_zero(sheet):
        sheet.write_formula(1, 2, "=1/0", None, "#DIV/0!")
        sheet.write_formula(2, 2, "=2+2", None, 4)

    rows = [HEAD, [1234567890123456789, 1966], ["C", DAY]]
    read = load({"payments.xlsx": workbook(change=divide_by_zero, Data=rows)})
    assert read.column("unreadable_values", "column_name") == HEAD
    assert read.column("payments", "amount") == [None, 4]


def test_the_sheet_with_the_columns_is_read_and_two_need_a_choice(load):
    one, two = [HEAD, ["A", DAY, 1]], [HEAD, ["B", DAY, 2]]
    read = load({"payments.xlsx": workbook(Cover=[["From", "IT"]], Data=one, Empty=[])})
    assert read.column("payments", "claim_id") == ["A"]
    assert '"Cover"' in read.findings["ignored_sheets"].message
    files = {"payments.xlsx": workbook(May=one, June=two)}
    with pytest.raises(LossbookError, match=r'"May", "June"(?s:.*)extracts.payments.sheet'):
        load(files)
    assert load(files, payments={"sheet": "june"}).column("payments", "claim_id") == ["B"]
    with pytest.raises(LossbookError, match='no sheet "July"'):
        load(files, payments={"sheet": "July"})


@pytest.mark.parametrize("sheet", ["*", ["North", "south"]])
def test_sheets_are_stacked_each_with_its_own_columns_and_lines(load, sheet):
    sheets = {"North": [HEAD, ["A", DAY, 1]], "South": [HEAD[::-1], [2, DAY, "B"]]}
    read = load({"payments.xlsx": workbook(Notes=[["By", "IT"]], **sheets)}, sheet=sheet)
    assert read.rows("payments", "file, line, amount") == [
        ("payments.xlsx [North]", 2, 1),
        ("payments.xlsx [South]", 2, 2),
    ]
    assert ("payments.xlsx", 2) in read.rows("input_files", "file, row_count")


def test_a_hidden_sheet_and_one_left_off_the_list_are_named(load):
    rows = [HEAD, ["A", DAY, 1]]
    read = load({"payments.xlsx": workbook(change=lambda s: s.hide(), Now=rows, Old=rows)})
    assert 'not "Old" (hidden)' in read.findings["ignored_sheets"].message
    read = load({"payments.xlsx": workbook(North=rows, West=rows)}, sheet=["North"])
    assert 'not "West"' in read.findings["ignored_sheets"].message


def test_headers_merged_over_two_rows_are_joined(load):
    def merge(sheet):
        sheet.merge_range("A1:A2", "claim_id")
        sheet.merge_range("B1:B2", "payment_date")
        sheet.merge_range("C1:D1", "Amount")

    rows = [[], [None, None, "Net", "Gross"], ["A", DAY, 1, 2]]
    files = {"payments.xlsx": workbook(change=merge, Data=rows)}
    read = load(files, payments={"columns": {"amount": "Amount Gross"}})
    assert read.rows("payments", "line, amount") == [(3, 2)]


def test_one_workbook_may_hold_several_extracts(load):
    ledger = [
        ["period", "account", "amount"],
        [2024, "commission", 3],
        [date(2025, 9, 1), "refunds", 4],
    ]
    files = {"all.xlsx": workbook(Paid=[HEAD, ["A", DAY, 1]], Books=ledger)}
    read = load(files, payments={"files": "all.*"}, ledger={"files": "all.*"})
    assert read.column("payments", "amount") == [1]
    assert read.column("ledger", "period") == ["2024", "2025-09"]


def test_a_stray_far_cell_is_refused_before_the_sheet_is_laid_out(load):
    far = workbook(change=lambda sheet: sheet.write(1_000_000, 1500, "x"), Data=[HEAD])
    with pytest.raises(LossbookError, match="1,000,001 rows by 1,501 columns"):
        load({"payments.xlsx": far})


def test_parquet_types_are_taken_as_they_are(load):
    late = pa.array([datetime(2020, 12, 30, 23, 30)] * 2, pa.timestamp("ns", "+01:00"))
    columns = {
        "claim_id": [12345678901.0, float("nan")],
        "scheme_id": pa.array([2**60, None]),
        "payment_date": late,
        "amount": [Decimal("1.234"), Decimal("-0.5")],
        "other": [[1], [2]],
    }
    read = load({"payments.parquet": lambda path: pq.write_table(pa.table(columns), path)})
    assert read.rows("payments") == [
        ("12345678901", str(2**60), DAY, 1.234),
        (None, None, DAY, -0.5),
    ]


def test_lost_zeros_come_back_from_the_other_files(load):
    read = load(
        {
            "schemes.csv": "scheme_id,cover,partner,country\n8,death,A,FR\n10,death,B,FR",
            "policies.csv": policies("008,0014", "010,014"),
            "claims.csv": claims("8,14", "10,14", "8,15"),
        }
    )
    assert read.column("schemes", "scheme_id") == ["008", "010"]
    assert read.rows("claims", "scheme_id, policy_id") == [
        ("008", "0014"),
        ("010", "014"),
        ("008", "15"),
    ]
    assert read.findings["restored_zeros_in_policy_id"].row_count == 2


def test_numbers_that_differ_only_by_zeros_stay_apart_when_both_are_listed(load):
    read = load(
        {
            "policies_a.csv": policies("A,14"),
            "policies_b.csv": policies("B,014"),
            "claims_a.csv": claims(",14"),
            "claims_b.csv": claims(",014"),
        }
    )
    assert (
        read.column("policies", "policy_id") == read.column("claims", "policy_id") == ["14", "014"]
    )


def test_zeros_are_not_guessed_between_two_spellings(load):
    read = load({"policies.csv": policies("A,014", "B,0014"), "claims.csv": claims(",14")})
    assert read.column("claims", "policy_id") == ["14"]


def test_a_merged_label_stands_for_each_row_and_a_merged_number_for_none_but_the_first(load):
    def merge(sheet):
        sheet.merge_range("A2:A3", "A")
        sheet.merge_range("C2:C3", 9)

    rows = [HEAD, [None, DAY], [None, DAY], [None, DAY, 1]]
    read = load({"payments.xlsx": workbook(change=merge, Data=rows)})
    assert read.rows("payments", "claim_id, amount") == [("A", 9), ("A", None), (None, 1)]
    assert read.rows("unreadable_values", "line, value") == [(3, "#MERGED!")]


def test_a_formula_never_calculated_is_not_a_blank(load):
    def write(path):
        book = openpyxl.Workbook()
        for row in (HEAD, ["A", DAY, "=1+1"], ["B", DAY, 3]):
            book.active.append(row)
        book.save(path)

    assert load({"payments.xlsx": write}).column("unreadable_values", "line") == [2]


def test_dates_that_excel_swapped_stop(load):
    days = [date(2024, day, 3) if day <= 12 else f"{day}/03/2024" for day in range(5, 20)]
    with pytest.raises(LossbookError, match="swapped days and months"):
        load({"payments.xlsx": workbook(Data=[HEAD, *(["C", day, 1] for day in days)])})
