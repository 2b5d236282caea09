"""Three real closes of a book with a lender for each event. expected.csv gives the working."""

import pytest

from orchestration.cli import main
from tests.books import SMALL_BOOK, copy_book, expected_figures, published_figure, query

CASE = SMALL_BOOK.with_name("history-book")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    book = copy_book(CASE, tmp_path_factory.mktemp("history"))
    assert main(["run", str(book.root), "--from", "2025-11"]) == 0
    return book


@pytest.mark.parametrize("case", expected_figures(CASE), ids=lambda case: case["working"])
def test_the_marts_give_the_figure(book, case):
    assert published_figure(book, case) == pytest.approx(float(case["value"]), abs=1e-3)


def test_the_late_partner_is_marked_wherever_its_figures_show(book, capsys):
    for mart in ("performance", "ratios_by_partner", "ratios_by_scheme", "reserves", "watchlist"):
        marked = query(book, f"SELECT DISTINCT close_month, partner FROM {mart} WHERE is_estimated")
        assert marked.to_numpy().tolist() == [["2026-01", "Bank LATE"]]
    page = (book.reports_folder("2026-01") / "index.html").read_text(encoding="utf-8")
    assert "Estimated for Bank LATE" in page
    assert main(["run", str(book.root)]) == 0
    assert "Bank LATE (estimated)" in capsys.readouterr().out


def test_the_bridge_adds_up_and_a_price_rise_is_not_a_correction(book):
    steps = query(
        book,
        "FROM bridge_by_scheme WHERE close_month = '2026-01'",
    )
    signed = steps["result"].where(steps["step"] != "closing", -steps["result"])
    assert signed.groupby(steps["scheme_id"]).sum().abs().max() < 1e-6
    repriced = steps[steps["scheme_id"] == "REPRICED"].groupby("step")["earned_premium"].sum()
    assert repriced.get("data_corrections", 0) == pytest.approx(0, abs=1e-6)
    assert repriced["experience"] == pytest.approx(2400, rel=0.01)


def test_a_renewal_is_not_a_sale(book):
    plan = query(book, "FROM new_business_plan WHERE partner = 'Bank RENEWED'")
    assert set(plan["policies_last_year"]) == {0}


def test_explain_shows_versions_and_inferred_exits(book, capsys):
    def explained(policy):
        assert main(["explain", str(book.root), policy]) == 0
        return " ".join(capsys.readouterr().out.split())

    repriced = explained("REPRICED-0")
    assert "2025-01-01 100.00 100,000.00 - 2026-01-01 120.00" in repriced
    assert "1,320.00" in repriced
    assert "2025-12-10 (death, inferred: not in the files of 2025-12)" in explained("INFORCE-1")


def test_a_scenario_moves_a_scheme_known_by_its_totals(book):
    claims = query(
        book,
        "SELECT scenario, sum(claims_incurred) AS claims FROM scenario_results "
        "WHERE close_month = '2025-12' AND scheme_id = 'TOTALS' AND year = 2026 GROUP BY ALL",
    ).set_index("scenario")["claims"]
    assert claims["central"] == pytest.approx(60_000)
    assert claims["mortality_up"] == pytest.approx(60_000 * 1.14)
