"""Numbers, dates, codes and identifiers."""

from datetime import date

import pytest

from lossbook.core.errors import LossbookError
from lossbook.extracts import delimited

pytestmark = pytest.mark.quick


DAY = date(2020, 12, 31)


def payments(days=("2025-01-01",), amounts=("1",)):
    count = max(len(days), len(amounts))
    days, amounts = (list(x) * (count // len(x)) for x in (days, amounts))
    rows = "".join(f"C;{day};{amount}\n" for day, amount in zip(days, amounts, strict=True))
    return {"payments.csv": "claim_id;payment_date;amount\n" + rows}


def policies(**columns):
    usual = {"policy_id": "P", "scheme_id": "S1", "entry_age": "40", "start_date": "2025-01-13"}
    usual |= {"premium_type": "single", "premium": "1"}
    rows = [usual | dict(zip(columns, x, strict=True)) for x in zip(*columns.values(), strict=True)]
    return {"policies.csv": "\n".join(";".join(x) for x in [rows[0], *(r.values() for r in rows)])}


@pytest.mark.parametrize(
    "amounts",
    [
        {"1 234,5": 1234.5, "1\u202f234\xa0567,89 €": 1234567.89, "1.234": 1234, "12,5-": -12.5},
        {"1,234.5": 1234.5, "($1,234.50)": -1234.5, "£(7)": -7, "1,234": 1234, "-€.5": -0.5},
        {"1'234.5": 1234.5, "1.5E+3": 1500, "−2.5": -2.5, "+3": 3, "12,34,567.5": 1234567.5},
        {"0,125": 0.125, "1,234": 1.234, "(5,00) EUR": -5, "007": 7},
    ],
)
def test_amounts_are_read_as_people_write_them(load, amounts):
    read = load(payments(amounts=amounts))
    assert read.column("payments", "amount") == list(amounts.values())


def test_what_is_not_plainly_an_amount_is_unreadable(load):
    bad = ["12k", "1.2M", "5 kEUR", "1 23", "1,23,4", "(5", "(-5)", "5%", "1e999", "inf", "12 CR"]
    read = load(payments(amounts=bad))
    assert read.column("payments", "amount") == [None] * len(bad)
    assert read.column("unreadable_values", "value") == bad
    assert read.rows("unreadable_values", "*")[0] == (
        *("payments", "payments.csv", 2, "amount", "amount", "12k", "a number"),
    )


def test_a_decimal_mark_that_nothing_settles_names_the_setting(load):
    files = payments(amounts=["5", "1,234"])
    with pytest.raises(
        LossbookError, match=r'line 3, column "amount": "1,234"(?s:.*)payments.decimal'
    ):
        load(files)
    assert load(files, decimal=",").column("payments", "amount") == [5, 1.234]
    assert load(files, payments={"decimal": "."}).column("payments", "amount") == [5, 1234]


def test_a_column_with_both_decimal_marks_is_never_read_row_by_row(load):
    files = payments(amounts=["7.5", "7,5"])
    with pytest.raises(LossbookError, match=r'"7,5" and "7.5" on line 2 disagree'):
        load(files)
    assert load(files, decimal=",").column("payments", "amount") == [None, 7.5]


def test_the_last_row_of_a_file_settles_its_first(load, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 1000)
    monkeypatch.setattr("lossbook.steps.extracts.reading.ROW_GROUP", 64)
    read = load(payments(["01/02/2024"] * 200 + ["01/13/2024"], ["1.250"] * 200 + ["0,5"]))
    assert read.rows("payments", "payment_date, amount")[0] == (date(2024, 1, 2), 1250)
    assert read.column("payments", "line") == list(range(2, 203))


def test_a_column_in_doubt_follows_the_rest_of_its_file(load):
    read = load(policies(start_date=["01/02/2024"], end_date=["31/01/2030"]))
    assert read.column("policies", "start_date") == [date(2024, 2, 1)]


def test_columns_that_differ_keep_their_own_formats_and_lend_none(load):
    columns = {"start_date": ["02/13/2024"], "end_date": ["13/02/2030"]}
    read = load(policies(**columns))
    assert read.rows("policies", "start_date, end_date") == [(date(2024, 2, 13), date(2030, 2, 13))]
    with pytest.raises(LossbookError, match="exit_date"):
        load(policies(**columns, exit_date=["01/02/2025"]))


def test_dates_are_read_as_people_write_them(load):
    days = [
        *("2020-12-31", "2020/12/31 23:59", "2020-12-31T23:00:00+01:00", "20201231", "31122020"),
        *("31DEC2020", "31dec2020:10:00:00", "31-Dec-20", "Dec 31, 2020", "31 décembre 2020"),
        *("31/12/2020", "31.12.2020 8:05:00 PM", "31-12-2020", "20201231235959", "31/12/20"),
    ]
    assert load(payments(days)).column("payments", "payment_date") == [DAY] * len(days)


def test_impossible_and_partial_dates_are_unreadable(load):
    bad = ["31/02/2021", "2021-13-01", "2021-02", "Feb 2021", "202102", "44000", "9999-12-31"]
    assert load(payments(bad)).column("unreadable_values", "value") == bad


def test_a_date_order_that_nothing_settles_names_the_setting(load):
    files = payments(["01/01/2024", "01/02/2024"])
    with pytest.raises(LossbookError, match=r'line 3.*"01/02/2024"(?s:.*)payments.date_format'):
        load(files)
    for form, day in {"DD/MM/YYYY": date(2024, 2, 1), "%m/%d/%Y": date(2024, 1, 2)}.items():
        assert load(files, date_format=form).column("payments", "payment_date")[1] == day


def test_a_column_with_both_date_orders_stops(load):
    with pytest.raises(LossbookError, match="disagree on the order"):
        load(payments(["13/02/2024", "02/13/2024"]))


def test_a_message_never_quotes_a_birth_date(load):
    with pytest.raises(LossbookError, match="birth_date") as error:
        load(policies(birth_date=["01/02/1966"]))
    assert "1966" not in str(error.value)


def test_day_numbers_in_text_need_their_origin(load):
    with pytest.raises(LossbookError, match="excel_serial"):
        load(payments(["44196"]))
    for form, number in {
        "excel_serial": "44196",
        "excel_1904_serial": "42734",
        "sas_serial": "22280",
        "%y%m%d": "201231",
    }.items():
        assert load(payments([number]), date_format=form).column("payments", "payment_date") == [
            DAY
        ]


def test_sas_counts_back_for_births_before_1960(load):
    read = load(policies(birth_date=["-400", "0"], exit_date=["0", ""]), date_format="sas_serial")
    assert read.rows("policies", "birth_date, exit_date") == [
        (date(1958, 11, 27), None),
        (date(1960, 1, 1), None),
    ]


def test_a_month_may_have_a_year_of_two_digits(load):
    files = {"ledger.csv": "period,account,amount\nAug-25,refunds,1\n09/25,refunds,1\n"}
    assert load(files).column("ledger", "period") == ["2025-08", None]
    assert load(files, date_format="%m/%y").column("ledger", "period") == ["2025-08", "2025-09"]


def test_a_failed_lookup_never_takes_our_default_and_is_never_a_silent_blank(load):
    files = policies(insured_share=["#N/A"], exit_date=["#N/A"], premium=["=A1"])
    read = load(files)
    assert read.column("unreadable_values", "column_name") == ["premium", "insured_share"]
    assert '"exit_date", 1 cell holds #N/A' in read.findings["failed_lookups"].message
    blanks = {"exit_date": {"#N/A": None}, "insured_share": {"#N/A": None}}
    findings = load(files, policies={"values": blanks}).findings
    assert list(findings) == ["error_cells"]
    assert '"premium", 1 cell holds' in findings["error_cells"].message


def test_a_column_of_words_under_a_known_header_offers_to_leave_it_unread(load):
    finding = load(policies(SumInsured=["Unknown", "Unknown"])).findings["words_for_figures"]
    assert "benefit_amount: null" in finding.message


def test_a_short_year_is_past_for_a_birth_and_may_be_far_ahead_for_an_end(load):
    read = load(policies(birth_date=["26/04/50"], end_date=["26/04/50"]))
    assert read.rows("policies", "year(birth_date), year(end_date)") == [(1950, 2050)]
    assert "two_digit_years" in read.findings


def test_the_end_of_time_is_no_end(load):
    ends = ["9999-12-31", "31/12/9999", "31DEC9999", "99991231", "2999-12-31", "0000-00-00", "NULL"]
    read = load(policies(end_date=ends))
    assert read.column("policies", "end_date") == [None] * len(ends)
    assert read.rows("unreadable_values") == []


def test_rates_are_fractions_unless_marked_or_declared(load):
    files = policies(loan_rate=["7.9%", "0.079", "79 ‰", "3.125"])
    assert load(files).column("policies", "loan_rate") == [0.079, 0.079, 0.079, 3.125]
    read = load(files, policies={"percent": ["loan_rate"]})
    assert read.column("policies", "loan_rate") == [0.079, 0.00079, 0.079, 0.03125]


def test_a_percent_sign_in_the_header_is_followed_and_reported(load):
    read = load(policies(**{"Loan rate (%)": ["0.9", "3.5"]}))
    assert read.column("policies", "loan_rate") == [0.009, 0.035]
    assert "guessed_percent" in read.findings


def test_a_whole_number_is_never_rounded(load):
    read = load(policies(term_months=["84.0", "84.5", "3000000000"]))
    assert read.column("policies", "term_months") == [84, None, None]


def test_a_dash_is_nil_only_where_an_amount_is_required(load):
    read = load(policies(premium=["-"], benefit_amount=["-"]))
    assert read.rows("policies", "premium, benefit_amount") == [(0, None)]
    assert "dash_as_zero" in read.findings


def test_another_currencys_sign_is_reported(load):
    assert "currency_signs" not in load(payments(amounts=["5 €", "6 EUR"])).findings
    assert (
        "marked USD" in load(payments(amounts=["5 €", "6 USD"])).findings["currency_signs"].message
    )


def test_periods_are_years_or_months(load):
    periods = {"2024": "2024", "2025-9": "2025-09", "09/2025": "2025-09", "202509": "2025-09"}
    periods |= {"sept. 2025": "2025-09", "30/09/2025": "2025-09", "2025-09-15": None}
    periods |= {"2025-Q1": None, "2025-13": None, "2024-2025": None}
    text = "period;account;amount\n" + "".join(f"{period};commission;1\n" for period in periods)
    assert load({"ledger.csv": text}).column("ledger", "period") == list(periods.values())


def test_codes_are_read_in_any_case_and_in_french_but_never_guessed(load):
    covers = {
        "DC": "death",
        "ptia": "permanent_disability",
        " Critical-Illness": "critical_illness",
    }
    covers |= {"I.T.T.": "disability", "CHOMAGE": "unemployment", "1": None, "deaths?!x": None}
    assert load(policies(cover=covers)).column("policies", "cover") == list(covers.values())


def test_m_beside_h_and_no_f_may_be_a_woman(load):
    files = policies(sex=["H", "M"])
    with pytest.raises(LossbookError, match=r"values\.sex"):
        load(files)
    read = load(files, policies={"values": {"sex": {"H": "M", "M": "F"}}})
    assert read.column("policies", "sex") == ["M", "F"]


def test_mapped_values_come_first_and_defaults_fill_only_blanks(load):
    read = load(
        policies(sex=["1", "2.0", "-1", "n/c", "", "?"], exit_date=["1900-01-01"] * 6),
        policies={
            "values": {"sex": {1: "M", 2: "F", "N/C": None}, "exit_date": {"1900-01-01": None}},
            "defaults": {"sex": "U", "insured_share": "50%", "loan_start_date": "2020-12-31"},
        },
    )
    assert read.column("policies", "sex") == ["M", "F", None, "U", "U", None]
    assert set(read.rows("policies", "exit_date, insured_share, loan_start_date")) == {
        (None, 0.5, DAY)
    }


def test_a_mapping_to_an_unknown_code_is_refused(load):
    with pytest.raises(LossbookError, match=r'values.sex: "1" is not one of M, F, U'):
        load(policies(sex=["M"]), policies={"values": {"sex": {"M": 1}}})


def test_identifiers_are_text_and_never_lose_digits(load):
    ids = {"0012": "0012", '="0013"': "0013", "'0014": "0014", "NA": "NA", "12E3": "12E3"}
    ids |= {"1.0": "1.0", "1.23457E+15": None, "#REF!": None}
    assert load(policies(policy_id=ids)).column("policies", "policy_id") == list(ids.values())
    assert load(policies(policy_id=["12.0", "13.0"])).column("policies", "policy_id") == [
        "12",
        "13",
    ]
