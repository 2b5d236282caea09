import re

import openpyxl
import pandas as pd
import pytest

from lossbook.settings.scenarios import Shock
from lossbook.steps.projection.what_if import what_if
from orchestration.cli import main
from tests.books import keep_as_finished, query, worked, write_book


def figures(output, label):
    line = next(line for line in output.splitlines() if line.strip().startswith(label))
    return [float(n.replace(",", "")) for n in re.findall(r"[-+]?\d[\d,.]*", line.split(label)[1])]


def test_what_if_agrees_with_the_published_scenario_and_changes_no_file(small_book, capsys):
    files = [small_book.marts_file, small_book.close_file("2025-09")]
    before = [file.read_bytes() for file in files]
    assert main(["what-if", str(small_book.root), "--lapse", "-50%"]) == 0
    *_, result, change = figures(capsys.readouterr().out, "Finauto")
    published = query(
        small_book,
        "SELECT sum(earned_premium - claims_incurred - commission - expenses - profit_share) AS r "
        "FROM scenario_results WHERE partner = 'Finauto' AND basis <> 'actual' "
        "AND scenario IN ('central', 'lapses_down') GROUP BY scenario ORDER BY scenario",
    )["r"]
    assert [result, result + change] == pytest.approx(published.tolist(), abs=1)
    assert [file.read_bytes() for file in files] == before


def test_a_named_scenario_can_be_limited_to_a_partner(small_book, capsys):
    assert main(["what-if", str(small_book.root), "unemployment_up", "--partner", "Finauto"]) == 0
    output = capsys.readouterr().out
    assert figures(output, "Nordkredit")[-1] == 0
    assert figures(output, "Whole book")[-1] == figures(output, "Finauto")[-1] < 0


def test_what_if_shows_and_exports_the_scheme_that_it_was_asked_about(tmp_path, capsys):
    # Nobody claims or lapses. Each policy has twelve premiums of 10 to come, with 20% commission.
    formula = '=HYPERLINK("x")'
    book = write_book(
        tmp_path,
        {"assumptions": {"mortality": {"frequency": 0}, "lapse": [0], "basis": "standard"}}
        | {"new_business": {"years": 0}},
        schemes=[
            {"scheme_id": s, "partner": formula, "commission_rate": 0.2} for s in ("S1", "S2")
        ],
        policies=[{"policy_id": s, "scheme_id": s, "term_months": 21} for s in ("S1", "S2")],
    )
    with worked(book, "scenarios") as close:
        keep_as_finished(close)
    asked = ["what-if", str(book.root), "--commission-added", "+10%", "--scheme-id", "S2", "--out"]

    assert main([*asked, str(tmp_path / "tried.csv")]) == 0
    output = capsys.readouterr().out
    assert figures(output, "S2") == [0, 0, 20, 30, 10, 96, -12]
    assert figures(output, formula) == [0, 0, 20, 25, 5, 192, -12]
    assert "S1" not in output
    rows = pd.read_csv(tmp_path / "tried.csv").set_index("level")
    assert rows.loc["scheme", ["partner", "scheme_id"]].tolist() == [f"'{formula}", "S2"]
    assert rows["combined_ratio_after"].tolist() == pytest.approx([0.25, 0.25, 0.3])
    assert rows["projected_result_change"].tolist() == pytest.approx([-12] * 3)

    assert main([*asked, str(tmp_path / "tried.xlsx")]) == 0
    sheet = openpyxl.load_workbook(tmp_path / "tried.xlsx")["Schemes reached"]
    header, scheme = (row for row in sheet.rows if row[0].value in ("Scheme", "S2"))
    cells = {label.value: cell for label, cell in zip(header, scheme, strict=True)}
    assert (cells["Partner"].value, cells["Partner"].data_type) == (formula, "s")
    assert cells["Change in projected"].value == pytest.approx(-12)

    assert main([*asked, str(tmp_path / "tried.csv" / "inside.csv")]) == 1
    assert "cannot be written" in capsys.readouterr().err
    idle = tmp_path / "idle.xlsx"
    assert main(["what-if", str(book.root), "unemployment_up", "--out", str(idle)]) == 0
    assert "reaches no scheme" in capsys.readouterr().out
    summary = str(list(openpyxl.load_workbook(idle)["Summary"].values))
    assert "reaches no scheme" in summary
    assert f"{book.root.name}: what if, on the close of 2025-09" in summary


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["--mortality", "14"],
        ["--lapse", "5%", "--from", "2026-01"],
        ["--lapse", "5%", "--out", "figures.pdf"],
    ],
)
def test_what_if_without_a_usable_shock_is_wrong_usage(small_book, words):
    with pytest.raises(SystemExit) as stopped:
        main(["what-if", str(small_book.root), *words])
    assert stopped.value.code == 2


def test_explain_shows_a_policys_months_as_calculated_by_hand(small_book, capsys):
    # Born 1966-04-26, male; 642.60 single from 2025-09-28 for 84 months; half of 17,000.
    assert main(["explain", str(small_book.root), "00000001", "--cover", "death"]) == 0
    output = capsys.readouterr().out
    exposure, written, *_ = figures(output, "2025-09 ")
    assert (exposure, written) == (round(3 / 365, 4), 642.60)
    age, alive, covered, _, lapse, *_, benefit, _, _ = figures(output, "2025-10 ")
    assert (age, alive, covered, benefit) == (59, 1, 1, 8500)
    assert lapse == round(1 - 0.86 ** (1 / 12), 6)


def test_explain_says_where_to_look_for_a_policy_that_is_not_there(small_book, capsys):
    assert main(["explain", str(small_book.root), "1"]) == 1
    assert "leading zeros" in capsys.readouterr().err


def test_a_current_instalment_is_scaled_back_to_the_one_at_issue(tmp_path):
    # An interest-free loan over 24 months: the instalment of September is 16/24 of January's.
    loan = {"benefit_amount": "", "loan_amount": 2400, "loan_rate": 0, "loan_term_months": 24}
    book = write_book(
        tmp_path,
        {"premiums": {"current": ["Bank"]}},
        schemes=[{"premium_basis": "outstanding_balance"}],
        policies=[loan | {"premium": 16, "loan_type": "consumer"}],
    )
    with worked(book, "actuals") as close:
        written = close.read("actual_flows")["written_premium"].tolist()
    assert written == pytest.approx(list(range(24, 15, -1)))


def test_a_scheme_known_by_its_totals_has_no_lifetime_result(tmp_path):
    totals = [{"scheme_id": "T", "period": f"2025-0{m}", "written_premium": 100} for m in (8, 9)]
    book = write_book(tmp_path, schemes=[{}, {"scheme_id": "T"}], totals=totals)
    with worked(book, "scenarios") as close:
        rows = what_if(close, [Shock(premium=0.1)])
    lifetime = rows.set_index(rows["scheme_id"].fillna(rows["level"]))["lifetime_result_after"]
    assert pd.isna(lifetime["T"])
    assert lifetime["book"] == pytest.approx(lifetime["S1"])
    assert lifetime["S1"] > 100  # fifteen premiums of 11 are left, and little is claimed
