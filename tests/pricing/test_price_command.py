from pathlib import Path

import openpyxl
import pytest

from orchestration.cli import main
from reports.sheets import HEADER_ROW

EXAMPLE = Path(__file__).parents[2] / "examples" / "tender.yaml"
FLAT = """
name: =1+1 <b>Bank</b>
loan_type: none
covers: {critical_illness: {tax_rate: 10%}}
premium: {type: quarterly}
loadings: {acquisition: 50%}
assumptions: {mortality: {frequency: 0}, lapse: 0, covers: {critical_illness: {frequency: 1%}}}
portfolio: {entry_age: 40, amount: 1000, term_months: 60, synthetic_lives: 1000}
variants: [{name: Once, premium: {type: single}}, {name: Yearly, premium: {basis: attained_age}}]
mixes: []
"""


def rows(workbook, sheet):
    header, *body = workbook[sheet].iter_rows(min_row=HEADER_ROW + 1, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in body]


def test_the_workbook_shows_yearly_rates_and_keeps_the_users_text_as_text(tmp_path):
    (tmp_path / "flat.yaml").write_text(FLAT)
    assert main(["price", str(tmp_path / "flat.yaml")]) == 0
    workbook = openpyxl.load_workbook(tmp_path / "flat-quote.xlsx")
    for sheet, rate in {
        "Pure rates": 0.01,
        "Commercial rates": 0.02,
        "Rates with tax": 0.022,
    }.items():
        quarterly, single, *attained = rows(workbook, sheet)
        assert [quarterly["60 months"], single["60 months"]] == pytest.approx([rate, 5 * rate])
        assert {r["Age"]: r["Any term"] for r in attained} == pytest.approx(
            dict.fromkeys(range(40, 45), rate)
        )
    assert rows(workbook, "Plan by horizon")[-1]["Earned premium"] == pytest.approx(100_000)
    assert workbook["Summary"]["A1"].data_type == "s"
    assert "<b>Bank" not in (tmp_path / "flat-quote.html").read_text(encoding="utf-8")


def test_the_example_prices_at_the_loss_ratio_that_its_loadings_imply(tmp_path, capsys):
    fewer = EXAMPLE.read_text().replace("\nportfolio:\n", "\nportfolio:\n  synthetic_lives: 1000\n")
    (tmp_path / "tender.yaml").write_text(fewer)
    assert main(["price", str(tmp_path / "tender.yaml"), "--out", str(tmp_path / "out")]) == 0
    workbook = openpyxl.load_workbook(tmp_path / "out" / "tender-quote.xlsx", read_only=True)
    loss_ratios = [row["Loss ratio"] for row in rows(workbook, "Tariffs to the end")]
    assert loss_ratios == pytest.approx([0.66 / 1.22 / 1.02] * 4, abs=0.015)
    assert "No smoker loading" in capsys.readouterr().out


def test_a_folder_that_cannot_be_written_stops_with_a_message(tmp_path, capsys):
    (tmp_path / "flat.yaml").write_text(FLAT)
    assert main(["price", str(tmp_path / "flat.yaml"), "--out", str(tmp_path / "flat.yaml")]) == 1
    assert "cannot be written" in capsys.readouterr().err


def test_the_example_replaces_no_tender(tmp_path, capsys):
    (tmp_path / "flat.yaml").write_text(FLAT)
    assert main(["price", str(tmp_path / "flat.yaml"), "--example"]) == 1
    assert "exists already" in capsys.readouterr().err
    assert (tmp_path / "flat.yaml").read_text() == FLAT
