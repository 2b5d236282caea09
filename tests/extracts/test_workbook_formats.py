"""Errors, percentages and epochs, which Calamine does not give, in each format of workbook."""

import re
from datetime import date

import pytest

from tests.extracts.workbooks import DOUBLE, FAILED, ods, xls, xlsb, xlsx

POLICIES = ["policy_id", "scheme_id", "entry_age", "start_date", "premium_type", "premium"]
PAYMENTS = ["claim_id", "payment_date", "amount"]


@pytest.mark.parametrize("write", [xlsx, xlsb, xls, ods])
def test_an_error_is_unreadable_a_percentage_is_a_fraction_and_the_epoch_counts(load, write):
    row = ["P", "S1", 40, (date(2023, 1, 1) - date(1904, 1, 1)).days, "single", 5]
    rows = [[*POLICIES, "Quotité %", "loan_amount"], [*row, DOUBLE, FAILED]]
    read = load({f"policies.{write.__name__}": write(rows, mac=True)})
    assert read.rows("policies", "start_date, premium, insured_share") == [(date(2023, 1, 1), 5, 2)]
    assert read.rows("unreadable_values", "line, column_name") == [(2, "loan_amount")]
    assert list(read.findings) == ["error_cells"]


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda xml: xml,
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r'<c r="(\w+)"( t="e")?>', r"<c\2\n r = '\1' >\n", xml),
    ],
    ids=["plain", "prefixed", "no references", "reordered"],
)
def test_errors_and_placeholder_zeros_are_found_however_the_xml_is_written(load, rewrite):
    rows = [PAYMENTS, *(["C", "2025-01-13", amount] for amount in (FAILED, "=900+100", 0))]
    read = load({"payments.xlsx": xlsx(rows, rewrite=rewrite)})
    assert read.column("payments", "amount") == [None, None, 0]
    assert "from line 3. Open the workbook" in read.findings["uncalculated_formulas"].message


@pytest.mark.parametrize(("shown", "amount"), [('0 "k€"', None), ('0,"k€"', 2), ("0%", None)])
def test_an_amount_shown_in_another_unit_is_not_taken_as_it_is_stored(load, shown, amount):
    content = xlsx([PAYMENTS, ["C", "2025-01-13", DOUBLE]], number_format=shown)
    assert load({"payments.xlsx": content}).column("payments", "amount") == [amount]
