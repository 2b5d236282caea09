"""Encodings, headers, rows that are not data, line numbers and limits, in text files."""

import gzip

import pytest

from lossbook.core.errors import LossbookError
from lossbook.extracts import delimited, limits

HEAD = "claim_id,payment_date,amount"
ROW = "C1,2025-01-13,5"
SCHEMES = "scheme_id;cover;partner;country\nS1;death;{};FR\n"


def payments(*lines):
    return {"payments.csv": "\n".join(lines) + "\n"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_setting_and_overrules_a_wrong_one(load, encoding):
    read = load({"schemes.csv": SCHEMES.format("Łódź").encode(encoding)}, encoding="cp1252")
    assert read.column("schemes", "partner") == ["Łódź"]


def test_a_western_code_page_is_assumed_and_reported(load):
    files = {"schemes.csv": SCHEMES.format("Crédit d’Armor").encode("cp1252")}
    read = load(files)
    assert read.column("schemes", "partner") == ["Crédit d’Armor"]
    assert "extracts.schemes.encoding" in read.findings["guessed_encoding"].message
    assert load(files, encoding="cp1252").findings == {}


@pytest.mark.parametrize(
    ("partner", "encoding"), [("Łódź", "cp1250"), ("Сбербанк", "cp1251"), ("Crédit", "cp850")]
)
def test_another_code_page_names_the_setting(load, partner, encoding):
    files = {"schemes.csv": SCHEMES.format(partner).encode(encoding)}
    with pytest.raises(LossbookError, match=r"line 2(?s:.*)extracts.schemes.encoding"):
        load(files)
    assert load(files, encoding=encoding).column("schemes", "partner") == [partner]


def test_utf_8_is_not_garbled_by_a_code_page_set_for_other_files(load):
    read = load({"schemes.csv": SCHEMES.format("Crédit")}, encoding="cp1252")
    assert read.column("schemes", "partner") == ["Crédit"]


def test_two_encodings_in_one_file_stop(load):
    text = SCHEMES.format("Crédit Rhône").encode() + "S2;death;Città;IT\n".encode("cp1252")
    with pytest.raises(LossbookError, match="line 3: the file is UTF-8, but"):
        load({"schemes.csv": text})


@pytest.mark.parametrize("block", [1, 20, 45, 10_000])
def test_lines_count_titles_blanks_and_quoted_line_breaks(load, monkeypatch, block):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    lines = ['The 5" report', "", HEAD + ",note", ROW + ",", "", ROW + ',"a', "", 'b ""c""', '"']
    read = load(payments(*lines, ",,,", ROW + ',5" disk', ROW + ',"x"'))
    assert read.rows("payments", "line, amount") == [(4, 5), (6, 5), (11, 5), (12, 5)]


def test_rows_that_are_not_data_are_skipped_and_reported(load):
    lines = ["Payments", HEAD, "id,day,EUR", ROW, "Sous-total,,5", HEAD, "C2,2025-01-13,7"]
    read = load(payments(*lines, ",,12", "", "Page 1 of 1"))
    assert read.column("payments", "line") == [4, 7]
    assert {rule: finding.row_count for rule, finding in read.findings.items()} == {
        "skipped_title_rows": 2,
        "skipped_total_rows": 1,
        "skipped_repeated_header_rows": 1,
        "skipped_footer_rows": 2,
    }


def test_a_broken_row_is_kept_for_the_checks_to_reject(load):
    read = load(payments(HEAD, "see below", ",,3", ROW, "C2,,7", "C3"))
    assert read.column("payments", "line") == [2, 3, 4, 5, 6]
    assert read.findings["short_rows"].row_count == 2


def test_a_partner_called_total_is_not_a_total(load):
    read = load({"ledger.csv": "partner,period,account,amount\nTotal Finance,2024,commission,5\n"})
    assert read.column("ledger", "partner") == ["Total Finance"]


@pytest.mark.parametrize("row", ["C2,2025-01-13,1,5,x", "C2,2025-01-13,1,5,"])
def test_a_field_too_many_stops_even_if_the_last_is_blank(load, row):
    with pytest.raises(LossbookError, match="line 3: the row has 5 fields, and the header has 4"):
        load(payments(HEAD + ",note", ROW + ",", row))


def test_a_separator_after_every_row_is_harmless(load):
    assert load(payments(HEAD, ROW + ",", ROW + ",")).column("payments", "amount") == [5, 5]


@pytest.mark.parametrize("last", [ROW + ",b", ROW + ',b"'])
def test_a_quote_left_open_never_swallows_rows(load, last):
    with pytest.raises(LossbookError, match="line 2: a quote opens here"):
        load(payments(HEAD + ",note", ROW + ',"a', last))


def test_a_missing_column_names_the_setting_and_the_likely_header(load):
    with pytest.raises(LossbookError, match=r'payments.columns(?s:.*)perhaps amount: "Net amt"'):
        load(payments("claim_id,payment_date,Net amt", ROW))


def test_a_file_without_headers_is_never_quoted(load):
    with pytest.raises(LossbookError, match="no row of headers") as error:
        load(payments(ROW, ROW))
    assert "C1" not in str(error.value)


def test_a_mapped_header_that_is_absent_stops(load):
    with pytest.raises(LossbookError, match='no column "Plan" to read scheme_id'):
        load(payments(HEAD, ROW), payments={"columns": {"scheme_id": "Plan"}})


def test_two_headers_for_one_column_stop_until_one_is_chosen(load):
    files = payments("claim_id,payment_date,montant,Montant payé", ROW + ",6")
    with pytest.raises(LossbookError, match="could each be amount"):
        load(files)
    read = load(files, payments={"columns": {"amount": "MONTANT_PAYE"}})
    assert read.column("payments", "amount") == [6]


def test_a_mapped_header_is_not_also_read_under_its_own_name(load):
    text = "policy_id,scheme_id,entry_age,start_date,premium_type,premium,end_date\n"
    read = load(
        {"policies.csv": text + "P,S1,40,2020-01-01,single,1,2021-01-01"},
        policies={"columns": {"exit_date": "end_date"}},
    )
    assert read.rows("policies", "end_date, year(exit_date)") == [(None, 2021)]


def test_an_unread_header_that_looks_like_a_column_is_reported_until_declined(load):
    files = payments(HEAD + ",Plan number,Branch", ROW + ",S1,x")
    assert "looks like scheme_id" in load(files).findings["unread_column"].message
    assert load(files, payments={"columns": {"scheme_id": None}}).findings == {}


def test_settings_name_a_rare_separator_and_a_far_header(load):
    lines = ["title"] * 150 + [x.replace(",", "~") for x in (HEAD, ROW)]
    read = load(payments(*lines), payments={"separator": "~", "header_line": 151})
    assert read.rows("payments", "line, amount") == [(152, 5)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: "x" * (limits.LINE_CHARACTERS + 1), "line 1: the line is longer"),
        (lambda: f"{HEAD}\n" + f"{ROW}\n" * 200 + "x" * 1_000_001, "line 202: the line is longer"),
        (lambda: HEAD + ",x" * limits.COLUMNS, "2,003 columns"),
        (lambda: gzip.compress(b"\n" * 2**22) * 4, "200 times its size"),
        (lambda: gzip.compress(f"{HEAD}\n{ROW}".encode())[:-9], "damaged or incomplete"),
        (lambda: b"%PDF-1.7\0\1\2 and so on", "not text"),
        (lambda: b"\xd0\xcf\x11\xe0", "Excel 97"),
        (lambda: b"PK\3\4 cut short", "not a readable xlsx"),
        (lambda: b"PAR1 cut short", "damaged"),
    ],
)
def test_a_file_past_a_limit_or_damaged_is_refused(load, monkeypatch, content, message):
    monkeypatch.setattr(limits, "PACKING_RATIO_FROM_BYTES", 2**20)
    with pytest.raises(LossbookError, match=message):
        load({"payments.csv": content()})


def test_a_total_that_the_rows_do_not_reach_is_reported(load):
    assert "total_differs" not in load(payments(HEAD, ROW, ROW, "Total,,10")).findings
    assert "total_differs" not in load(payments(HEAD, ROW, "Total,,5", ROW, "Total,,5")).findings
    finding = load(payments(HEAD, ROW, ROW, "Total,,15")).findings["total_differs"]
    assert "adds up to 10.00, but its total on line 4 is 15.00" in finding.message


def test_a_second_table_with_its_columns_in_another_order_stops(load):
    with pytest.raises(LossbookError, match="line 3: the headers start again"):
        load(payments(HEAD, ROW, "amount,payment_date,claim_id", "5,2025-01-13,77"))


def test_a_remark_over_several_lines_may_hold_commas(load):
    read = load(payments(HEAD + ",note", ROW + ',"one, two, three,', 'four, five"', ROW + ","))
    assert read.column("payments", "line") == [2, 4]


@pytest.mark.parametrize(
    ("end", "message"),
    [("C2,2025-01", "ends after 2 of the row's 3 fields"), ('C2,2025-01-13,"1', "inside a quoted")],
)
def test_a_file_cut_off_in_a_row_stops(load, end, message):
    with pytest.raises(LossbookError, match=f"line 3: the file .*{message}"):
        load({"payments.csv": f"{HEAD}\n{ROW}\n{end}"})


def test_a_file_that_may_be_cut_off_in_its_last_value_is_reported(load):
    text = HEAD + f"\n{ROW}00.25" * 3
    assert load({"payments.csv": text}).findings == {}
    assert "line 4" in load({"payments.csv": text[:-4]}).findings["cut_off"].message


def test_values_under_no_header_are_reported_unless_they_number_the_rows(load):
    read = load(payments(f",{HEAD},", f"0,{ROW},", f"1,{ROW},7"))
    assert read.findings["unnamed_column"].message.startswith(
        'payments.csv: column 5, after "amount", has values from line 3'
    )


@pytest.mark.parametrize("separator", [None, " "])
def test_fixed_width_text_is_read_by_position(load, separator):
    lines = [
        "claim_id  scheme_id  payment_date    amount",
        "--------  ---------  ------------    ------",
        "C 1                  2025-01-13   12 345,50",
        "C2        S1         2025-01-13           7",
        "(2 rows affected)",
    ]
    read = load(payments(*lines), payments={"separator": separator})
    assert read.rows("payments", "line, claim_id, scheme_id, amount") == [
        (3, "C 1", None, 12345.5),
        (4, "C2", "S1", 7),
    ]


@pytest.mark.parametrize("separator", [None, " "])
def test_a_padded_row_that_is_out_of_line_stops(load, separator):
    lines = ["claim_id  scheme_id  payment_date  amount", "C1234567890123   2025-01-13   5"]
    with pytest.raises(LossbookError, match=r"line 2: .*(fixed-width|padded with spaces)"):
        load(payments(*lines), payments={"separator": separator})
