import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pandas as pd
import psutil
import pytest

import lossbook
from lossbook import LossbookError
from reports.catalogue import marts
from tests.books import MONTH, SMALL_BOOK, query

RESULT = "earned_premium - claims_incurred - commission - expenses - profit_share"


@pytest.fixture(scope="module")
def small(small_book):
    return lossbook.open_book(small_book.root)


@pytest.fixture(scope="module")
def demo(demo_book):
    return lossbook.open_book(str(demo_book.root))


@pytest.fixture
def marts_only(demo_book, tmp_path):
    """What an analyst may be given."""
    return Path(shutil.copyfile(demo_book.marts_file, tmp_path / "marts.duckdb"))


#: What DuckDB looks for to tell that it runs in Jupyter. There it wants ipywidgets.
IN_JUPYTER = """
import sys, types
import lossbook
print(*sys.modules)
sys.modules["IPython"] = ipython = types.ModuleType("IPython")
ipython.get_ipython = lambda: types.SimpleNamespace(config={"IPKernelApp": {}})
sys.modules["ipywidgets"] = None
print(lossbook.open_book(sys.argv[1]).month)
"""


def test_lossbook_is_light_to_import_and_opens_a_book_in_a_bare_jupyter(small_book):
    command = [sys.executable, "-c", IN_JUPYTER, small_book.root]
    *loaded, month = subprocess.check_output(command, text=True).split()
    assert "lossbook" in loaded
    assert {"pandas", "numpy", "duckdb", "reports"}.isdisjoint(loaded)
    assert month == MONTH


def test_every_mart_has_a_view_of_the_last_close_with_its_comments(demo_book):
    counts = " UNION ALL ".join(
        f"SELECT '{name}' AS name, (SELECT count(*) FROM latest.{name}) AS found, "
        f"count(*) AS expected FROM {name} WHERE close_month = '{MONTH}'"
        for name in marts()
    )
    rows = query(demo_book, counts).set_index("name")
    assert rows["found"].tolist() == rows["expected"].tolist()
    assert rows.loc["closes", "found"] == 1
    comments = query(demo_book, "SELECT comment FROM duckdb_columns() WHERE schema_name = 'latest'")
    assert comments["comment"].count() == sum(len(mart.columns) for mart in marts().values())


def test_whole_years_have_one_row_each_and_every_level_adds_up_to_the_book(demo):
    years = demo.mart("ratios_by_year")
    expected = demo.sql(
        f"SELECT year(month) AS year, sum(earned_premium) AS premium, sum({RESULT}) AS result "
        "FROM latest.performance GROUP BY ALL ORDER BY ALL"
    ).set_index("year")
    assert set(years["level"]) == {"book", "partner", "scheme", "cover"}
    assert not years.duplicated(["level", "year", "partner", "scheme_id", "cover"]).any()
    for _, rows in years.groupby("level"):
        sums = rows.groupby("year")[["earned_premium", "result"]].sum()
        assert sums.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-3)
    [ratio] = years.query("level == 'book' and year == 2025")["combined_ratio"]
    assert ratio == pytest.approx(1 - expected.at[2025, "result"] / expected.at[2025, "premium"])


def test_mart_and_latest_are_both_of_the_close_that_was_opened(demo, demo_book):
    august = lossbook.open_book(demo_book.root, month="2025-08")
    for book, month in {demo: MONTH, august: "2025-08"}.items():
        assert book.month == month
        rows = book.mart("watchlist")
        assert set(rows["close_month"]) == {month}
        pd.testing.assert_frame_equal(book.sql("SELECT * FROM latest.watchlist"), rows)
    every = august.sql("SELECT close_month FROM closes WHERE close_month >= ? ORDER BY 1", ["2025"])
    assert every["close_month"].tolist() == ["2025-08", MONTH]
    assert august.sql("SHOW TABLES")["name"].tolist() == list(marts())


def test_no_file_stays_open_and_no_query_changes_one(small, small_book):
    before = small_book.marts_file.read_bytes()
    held = {file.path for file in psutil.Process().open_files()}
    small.mart("closes"), small.breakdown("sex"), small.explain("00000001")
    for change in ("DELETE FROM performance", "DROP TABLE marts.main.closes"):
        with pytest.raises(LossbookError):
            small.sql(change)
    assert {file.path for file in psutil.Process().open_files()} <= held
    assert small_book.marts_file.read_bytes() == before


@pytest.mark.parametrize("read_only", [True, False])
def test_new_marts_are_seen_beside_the_users_own_connection(marts_only, small_book, read_only):
    book, count = lossbook.open_book(marts_only.parent), "SELECT count(*) FROM closes"
    with duckdb.connect(marts_only, read_only=read_only):
        assert book.sql(count).iat[0, 0] == 2
        Path(shutil.copyfile(small_book.marts_file, marts_only.with_name("new"))).replace(
            marts_only
        )
        assert book.sql(count).iat[0, 0] == 1


def test_the_marts_alone_answer_all_that_needs_no_policy(marts_only):
    book = lossbook.open_book(marts_only.parent)
    assert {"F", "M"} <= set(book.breakdown(["sex", "product"])["sex"])
    for asked in (
        lambda: book.breakdown(["sex", "channel"]),
        lambda: book.what_if(lapse="+20%"),
        lambda: book.explain("00000001"),
    ):
        with pytest.raises(LossbookError, match="needs the close's own database"):
            asked()


def test_a_breakdown_by_levels_gives_the_small_books_reference_figures(small):
    reference = pd.read_csv(SMALL_BOOK / "expected_by_year.csv")
    expected = reference.groupby(["cover", "basis"]).sum(numeric_only=True)
    found = small.breakdown(by=["cover", "basis"])
    assert found["basis"][:3].tolist() == ["actual", "run_off", "new_business"]
    found = found.set_index(["cover", "basis"]).loc[expected.index]
    expected["loss_ratio"] = expected["claims_incurred"] / expected["earned_premium"]
    for name in ("earned_premium", "commission", "ceded_claims", "loss_ratio"):
        assert found[name].tolist() == pytest.approx(expected[name].tolist(), 1e-6, 1e-3)


def test_crossed_dimensions_add_up_to_each_one_and_to_the_book(demo):
    crossed = demo.breakdown(by=["underwriting_year", "channel", "product"])
    amounts = ["earned_premium", "claims_incurred", "result"]
    assert not crossed.duplicated(["underwriting_year", "channel", "product"]).any()
    for name in ("underwriting_year", "channel", "product"):
        alone = demo.breakdown(name).set_index(name)[amounts]
        assert len(alone) > 1
        pd.testing.assert_frame_equal(crossed.groupby(name)[amounts].sum(), alone, atol=0.01)
    total = demo.sql(f"SELECT sum({RESULT}) FROM latest.performance").iat[0, 0]
    assert [crossed["result"].sum(), *demo.breakdown()["result"]] == pytest.approx([total] * 2)


def test_a_breakdown_can_be_limited_by_a_level_or_a_dimension(demo):
    found = demo.breakdown("basis", underwriting_year=2024, year=[2025, 2026], cover="death")
    expected = demo.sql(
        "SELECT basis, sum(claims_incurred) / sum(earned_premium) FROM latest.breakdowns "
        "WHERE (dimension, value, cover) = ('underwriting_year', '2024', 'death') "
        "AND year IN (2025, 2026) GROUP BY basis ORDER BY basis"
    )
    assert found["basis"].tolist() == ["actual", "run_off"]
    assert found["loss_ratio"].tolist() == pytest.approx(expected.iloc[:, 1].tolist())


def test_a_what_if_gives_the_published_scenario_for_its_partner_and_schemes(small):
    rows = small.what_if(lapse="+50%", partner="Finauto")
    published = small.sql(
        f"SELECT scheme_id, scenario, sum({RESULT}) AS result FROM latest.scenario_results "
        "WHERE partner = 'Finauto' AND basis <> 'actual' GROUP BY ALL"
    ).pivot_table("result", "scheme_id", "scenario")
    schemes = rows[rows["level"] == "scheme"].set_index("scheme_id").sort_index()
    assert schemes.index.tolist() == published.index.tolist()
    results = schemes[["projected_result", "projected_result_after"]].to_numpy()
    assert results == pytest.approx(published[["central", "lapses_up"]].to_numpy())
    change = (published["lapses_up"] - published["central"]).sum()
    by_level = rows.groupby("level")["projected_result_change"].sum()
    assert by_level.to_dict() == pytest.approx(dict.fromkeys(["book", "partner", "scheme"], change))
    for mart, figure in {"adequacy": "lifetime_result", "repricing": "combined_ratio"}.items():
        central = small.mart(mart).set_index("scheme_id")[figure][schemes.index]
        assert schemes[figure].tolist() == pytest.approx(central.tolist())
    pd.testing.assert_frame_equal(small.what_if("lapses_up", partner=("Finauto",)), rows)


def test_a_what_if_on_one_partner_and_anothers_scheme_warns(small):
    [other, *_] = small.mart("adequacy").query("partner != 'Finauto'")["scheme_id"]
    with pytest.warns(UserWarning, match="reaches no scheme"):
        rows = small.what_if(premium="+10%", partner="Finauto", scheme_id=other)
    assert not rows["projected_result_change"].any()


def test_an_action_starts_when_it_is_told_to(small):
    book = small.what_if(premium="+10%", start="2026-10").iloc[0]
    assert book["earned_premium_after"] == pytest.approx(book["earned_premium"])
    assert book["projected_result_change"] > 0


def test_explain_gives_a_policys_months_as_calculated_by_hand(small):
    # Born 1966-04-26; 642.60 single from 2025-09-28 for 84 months; half of 17,000.
    rows = small.explain("00000001", cover="death").set_index("month")
    past, coming = rows.loc["2025-09-01"], rows.loc["2025-10-01"]
    assert (past["basis"], past["written_premium"]) == ("actual", pytest.approx(642.60))
    assert (coming["basis"], coming["age"], coming["benefit"]) == ("run_off", 59, 8500)
    assert coming["lapse_rate"] == pytest.approx(1 - 0.86 ** (1 / 12))
    assert (rows["earned_premium"] + rows["refunds"]).sum() == pytest.approx(642.60)


@pytest.mark.parametrize(
    ("asked", "told"),
    [
        (lambda book: lossbook.open_book(book.folder / "nowhere"), "is not a folder"),
        (lambda book: lossbook.open_book(book.folder / "extracts"), "has no marts"),
        (lambda book: lossbook.open_book(book.folder, "2025-9"), 'Write it as "2025-09"'),
        (lambda book: lossbook.open_book(book.folder, "2024-01"), "Choose among 2025-09"),
        (lambda book: book.mart("perfomance"), 'Did you mean "performance"'),
        (lambda book: book.sql("FROM latest.watchlst"), "Did you mean .*watchlist"),
        (lambda book: book.sql(" "), "The query is empty"),
        (lambda book: book.breakdown("underwriting"), 'Did you mean "underwriting_year"'),
        (lambda book: book.breakdown("channel"), "add it to `dimensions`"),
        (lambda book: book.breakdown("year", partner="Finuato"), 'Did you mean "Finauto"'),
        (lambda book: book.what_if(), "Give a shock"),
        (lambda book: book.what_if(lapses="+20%"), 'Did you mean "lapse"'),
        (lambda book: book.what_if(lapse=20), "lapse: a change runs from"),
        (lambda book: book.what_if("lapse_up"), 'Did you mean "lapses_up"'),
        (lambda book: book.what_if(lapse=0.2, partner="Finuato"), 'Did you mean "Finauto"'),
        (lambda book: book.what_if(lapse=0.2, partner=[]), "partner is an empty list"),
        (lambda book: book.explain(1), "leading zeros"),
        (lambda book: book.explain("00000001", cover="deaths"), "That policy has .*death in"),
    ],
)
def test_a_mistake_is_told_with_its_remedy(small, asked, told):
    with pytest.raises(LossbookError, match=told):
        asked(small)
