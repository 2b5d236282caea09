import numpy as np
import pytest

from lossbook.steps.assumptions.basis import standard_inputs, store_rate_tables
from orchestration.defs.runs import run_close
from tests.books import MONTH, query, rules_found, worked, write_book

SETTINGS = {
    "reserving": {"ibnr": "none"},
    "assumptions": {
        "basis": "standard",
        "mortality": {"frequency": 0.01, "usage": 1, "selection": []},
    },
}
DEAD = {"insured_id": "A", "term_months": 60, "exit_date": "2024-12-31", "exit_reason": "death"}
#: One man with two overlapping loans, who dies in 2024, and one woman who lives.
POLICIES = [
    DEAD | {"start_date": "2023-01-01"},
    DEAD | {"start_date": "2023-07-01", "policy_id": "P2"},
    {"insured_id": "B", "policy_id": "P3", "sex": "F", "term_months": 12},
]
CLAIMS = [
    {"event_date": "2024-12-31"},
    {"event_date": "2024-12-31", "claim_id": "C2", "policy_id": "P2"},
]


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    book = write_book(tmp_path_factory.mktemp("lives"), SETTINGS, policies=POLICIES, claims=CLAIMS)
    with worked(book, "mortality_tables") as close:
        yield close


def test_a_person_with_two_loans_is_exposed_once_and_dies_once(close):
    ages = close.execute(
        "SELECT age, exposure_years, deaths FROM mortality_tables "
        "WHERE loan_type = 'all' AND sex = 'M' AND exposure_years > 0 ORDER BY age"
    ).fetchall()
    # Born on 15 June 1980.
    expected = [(42, 165 / 365, 0), (43, 200 / 365 + 166 / 366, 0), (44, 200 / 366, 1)]
    np.testing.assert_allclose(ages, expected)


def test_expected_deaths_are_on_the_current_table(close):
    study = close.read("mortality_study").set_index(["dimension", "category"])
    assert study.loc["sex", "M"]["expected_deaths"] == pytest.approx(-2 * np.log(0.99))
    assert study.loc["policy_year"]["deaths"].to_dict() == {"1": 0, "2": 1}


def test_one_death_barely_moves_the_table_and_claims_move_with_it(close):
    factor = close.value("SELECT factor FROM mortality_validation WHERE sex = 'F' LIMIT 1")
    claims = close.read("mortality_effect").set_index("mortality")["pv_claims"]
    assert factor == pytest.approx(1.1, abs=0.01)
    assert claims["fitted"] / claims["current"] == pytest.approx(factor, rel=1e-3)
    assert claims["current"] == pytest.approx(10_000 * 0.01 / 4, rel=0.05)
    assert "thin_mortality_table" in rules_found(close)


def test_the_profit_bears_every_expense_and_no_profit_share(tmp_path):
    """Three months of one cover are left, at 10 a month. It expects about 25 of claims."""
    expenses = {"per_policy": 8, "per_claim": 400, "share_of_claims": 0.1}
    settings = SETTINGS | {"accounts": {"expenses": expenses, "discount": 0}}
    settings["assumptions"] = SETTINGS["assumptions"] | {"lapse": [0]}
    scheme = {"commission_rate": 0.2, "expense_rate": 0.05, "profit_share_rate": 0.5}
    book = write_book(tmp_path, settings, schemes=[scheme], policies=POLICIES, claims=CLAIMS)
    run_close(book, MONTH)
    [row] = query(book, "FROM mortality_effect WHERE mortality = 'current'").itertuples()
    alive = 0.99 ** (np.arange(4) / 12)
    premium, deaths, years = 10 * alive[:3].sum(), 1 - alive[3], (alive[:3] + alive[1:]).sum() / 24
    claims = 10_000 * deaths
    assert (row.pv_premium, row.pv_claims) == pytest.approx((premium, claims))
    assert row.pv_profit == pytest.approx(0.75 * premium - 1.1 * claims - 8 * years - 400 * deaths)


def test_the_exported_tables_and_settings_close_a_book(close, tmp_path):
    book = write_book(tmp_path, policies=POLICIES)
    (tmp_path / "tables").mkdir()
    for name, content in close.execute("SELECT name, content FROM exports").fetchall():
        path = book.settings_file if name == "mortality.yaml" else tmp_path / "tables" / name
        path.write_text(content, encoding="utf-8")
    fitted = close.read("mortality_tables").query("loan_type == 'none' and sex == 'M'")
    with worked(book, "covers") as again:
        store_rate_tables(again)
        cell = again.value("SELECT cell FROM cells WHERE sex = 'M'")
        rates = standard_inputs(again).build(again.read("cells")).mortality.by_age[cell]
    np.testing.assert_allclose(rates, fitted["q"], atol=1e-8)
