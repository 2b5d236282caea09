import re

import pytest

from orchestration.cli import main
from tests.books import query, worked, write_book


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


@pytest.mark.parametrize(
    "words", [[], ["--mortality", "14"], ["--lapse", "5%", "--from", "2026-01"]]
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
