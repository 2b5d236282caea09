"""Headers over several rows, and the units that headers and titles give."""

import pytest

from lossbook.core.errors import LossbookError

pytestmark = pytest.mark.quick

KEYS, ROW = "claim_id,policy_id,cover,event_date", "C1,P1,death,2025-03-15"


def claims(*lines):
    return {"claims.csv": "\n".join(lines) + "\n"}


@pytest.mark.parametrize(
    ("top", "whole"),
    [
        ([f"{KEYS},Paid,,", ",,,,This month,Previously,Total"], "Paid Total"),
        ([f"{KEYS},Paid,,", ",,,,2025,2024,All years"], "Paid All years"),
        ([",,,,This month,Previously,Total", f"{KEYS},Paid,Paid,Paid"], "Total Paid"),
        ([",,,,Paid,,", f"{KEYS},This month,Previously,Total"], "Total"),
        ([f"{KEYS},Paid,Old,All", ",,,,this month,,"], "All"),
    ],
)
def test_a_part_of_what_is_paid_is_not_read_for_the_whole(load, top, whole):
    files = claims(*top, f"{ROW},100,900,1000")
    with pytest.raises(LossbookError, match="no column for paid") as error:
        load(files)
    assert f'"{whole}"' in str(error.value)
    read = load(files, claims={"columns": {"paid": whole}})
    assert read.rows("claims", "line, paid") == [(3, 1000)]


def test_names_that_are_split_over_two_rows_are_joined(load):
    top = ["Claim,Policy,Cover,Event,Paid,Case", "number,number,,date,to date,reserve"]
    read = load(claims(*top, f"{ROW},1,2", *top, f"{ROW},3,4"))
    assert read.rows("claims", "paid, reserve") == [(1, 2), (3, 4)]


@pytest.mark.parametrize(
    "top",
    [
        [f"{KEYS},paid,reserve", ",,,,kEUR,EUR"],
        [f"{KEYS},paid,reserve", "text,text,text,date,number,number", ",,,,€'000,€"],
        [",,,,k€,€", f"{KEYS},paid,reserve"],
        [f"{KEYS},Paid (thousands),reserve"],
    ],
)
def test_amounts_in_thousands_are_multiplied_out_and_reported(load, top):
    named = {"paid": "Paid (thousands)"} if len(top) == 1 else {}
    read = load(claims(*top, f"{ROW},1.1,2.5"), claims={"columns": named})
    assert read.rows("claims", "paid, reserve") == [(1100, 2.5)]
    assert "multiplied by 1,000" in read.findings["scaled_by_unit"].message


def test_thousands_in_a_title_or_footer_stop_as_they_name_no_column(load):
    table = [f"{KEYS},paid", f"{ROW},1.5"]
    for lines in (["Claims (in thousands)", *table], [*table, "Amounts in kEUR"]):
        with pytest.raises(LossbookError, match='in thousands, but the column "paid"'):
            load(claims(*lines))
    assert load(claims("Claims under 100 k€ or 100 000 €", *table)).column("claims", "paid") == [
        1.5
    ]


def test_a_first_row_of_words_alone_may_be_data(load):
    text = "scheme_id,cover,partner,country,tax_rate,max_age\nA,VIE,Bank,DE,NULL,NULL\n"
    read = load({"schemes.csv": text}, schemes={"values": {"cover": {"VIE": "death"}}})
    assert read.rows("schemes", "scheme_id, country") == [("A", "DE")]


def test_a_row_of_percent_signs_counts_as_one_in_the_header(load):
    text = "scheme_id,cover,partner,country,commission_rate\n,,,,%\nS1,death,Bank,FR,40\n"
    assert load({"schemes.csv": text}).column("schemes", "commission_rate") == [0.4]


def test_a_period_or_a_currency_in_a_row_of_units_is_not_passed_over(load):
    def policies(units):
        header = "policy_id,scheme_id,entry_age,start_date,premium_type,premium,loan_rate"
        return {"policies.csv": f"{header}\n,,,,,{units}\nP1,S1,40,2025-01-13,monthly,150,0.29\n"}

    found = load(policies("USD per year,")).findings
    assert "is per year, but is read as one instalment" in found["yearly_amount"].message
    assert "marked USD" in found["currency_signs"].message
    assert not {"yearly_amount", "currency_signs"} & set(load(policies("euros,% p.a.")).findings)
    with pytest.raises(LossbookError, match="a rate per month, and loan_rate is per year"):
        load(policies("EUR,% per month"))


def test_months_are_not_read_as_days(load):
    files = {"schemes.csv": "scheme_id,cover,partner,country,Franchise (mois)\nS1,ITT,B,FR,3\n"}
    with pytest.raises(LossbookError, match="it is in months, and deferred_days is in days"):
        load(files)
    read = load(files, schemes={"values": {"deferred_days": {3: 90}}})
    assert read.column("schemes", "deferred_days") == [90]
