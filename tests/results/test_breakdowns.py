"""Results by underwriting year, entry age, sex and the user's own columns."""

import pandas as pd
import pytest

from lossbook.accounts.ratios import ADDITIVE
from lossbook.core.errors import LossbookError
from lossbook.settings import load_settings
from lossbook.steps.results.breakdowns import crossed_flows
from tests.books import keep_as_finished, query, rules_found, worked, write_book

KEY = ["basis", "year", "scheme_id", "cover"]
NOBODY_LEAVES = {
    "assumptions": {"basis": "standard", "mortality": {"frequency": 0}, "lapse": [0]},
    "new_business": {"years": 2, "growth": 0},
    "reserving": {"ibnr": "none"},
}


def assert_adds_up(breakdowns, performance):
    whole = performance.assign(year=performance["month"].dt.year).groupby(KEY)[ADDITIVE].sum()
    for _, rows in breakdowns.groupby("dimension"):
        gaps = rows.groupby(KEY)[ADDITIVE].sum().sub(whole, fill_value=0)
        assert gaps.abs().max(axis=None) < 1e-6


def by_value(rows, dimension, measure, **only):
    for column, value in {"dimension": dimension, **only}.items():
        rows = rows[rows[column] == value]
    totals = rows.groupby("value")[measure].sum()
    return pytest.approx(totals[totals.abs() > 1e-9].to_dict())


def test_every_dimension_of_the_demo_adds_up_to_performance(demo_book):
    breakdowns, performance = (
        query(demo_book, f"FROM {mart} WHERE close_month = '2025-09'")
        for mart in ("breakdowns", "performance")
    )
    assert set(breakdowns["dimension"]) == {"underwriting_year", "entry_age_band", "sex", "channel"}
    assert "(unknown)" not in set(breakdowns["value"])
    assert_adds_up(breakdowns, performance)


@pytest.fixture(scope="module")
def september(tmp_path_factory):
    """August is closed first. Then P2 leaves an in-force file, and P1's premium rises by 5."""
    folder = tmp_path_factory.mktemp("book")
    settings = NOBODY_LEAVES | {
        "dimensions": ["channel", "smoker"],
        "deliveries": {"Bank": "in_force"},
        "year_end_month": 6,
        "extracts": {
            "policies": {"columns": {"channel": "Canal"}, "values": {"channel": {"W": "web"}}}
        },
        "adjustments": [{"month": "2025-09", "scheme_id": "S1", "ibnr": 60, "reason": "Backlog"}],
        "fx": {"SEK": {"2024-01": 0.5, "2025-07": 0.25}},
    }
    schemes = [
        {"commission_rate": 0.2, "profit_share_rate": 0.5, "cover": "critical_illness"},
        {"scheme_id": "T1", "partner": "Bulk", "currency": "SEK"},
    ]
    cover = {"cover": "critical_illness"}
    p1 = cover | {"start_date": "2024-07-01", "birth_date": "1994-07-02", "Canal": "W"}
    p2 = cover | {"policy_id": "P2", "sex": "F", "birth_date": "1995-01-01", "Canal": "=branch"}
    p2 |= {"premium": 30}
    p3 = cover | {"policy_id": "P3", "sex": "", "birth_date": "1960-01-01", "premium": 20}
    totals = [{"scheme_id": "T1", "period": "2025-06", "written_premium": 100}]
    extracts = {"schemes": schemes, "claims": [cover | {"paid": 40}], "totals": totals}
    august = write_book(folder, settings, "2025-08", policies=[p1, p2, p3], **extracts)
    with worked(august, "booked", "2025-08") as close:
        keep_as_finished(close)
    book = write_book(folder, policies=[p1 | {"premium": 15}, p3], **extracts)
    with worked(book, "breakdowns") as close:
        yield close


def test_premiums_and_claims_are_those_of_the_covers_with_each_value(september):
    rows = september.read("breakdowns").query("scheme_id == 'S1'")
    now = {"basis": "actual", "year": 2025}
    p1, p2, p3 = 8 * 10 + 15, 8.5 * 30, 9 * 20  # P2 is taken to have lapsed on the 15th
    earned = "earned_premium"
    assert by_value(rows, "underwriting_year", earned, **now) == {"2024": p1, "2025": p2 + p3}
    assert by_value(rows, "sex", earned, **now) == {"M": p1, "F": p2, "(unknown)": p3}
    # P1 starts on the eve of his 30th birthday, and P2 on hers.
    assert by_value(rows, "entry_age_band", earned, **now) == {"00-29": p1, "30-39": p2, "60+": p3}
    assert by_value(rows, "channel", earned, **now) == {"web": p1, "=branch": p2, "(unknown)": p3}
    assert by_value(rows, "channel", "commission", year=2024) == {"web": 0.2 * 60}
    reported = rows.assign(reported=rows["claims_incurred"] - rows["ibnr"])
    assert by_value(reported, "channel", "reported", basis="actual") == {"web": 40}
    assert "dimension_unknown" in rules_found(september)


def test_ibnr_and_profit_share_are_shared_out_by_earned_premium(september):
    rows = september.read("breakdowns").query("scheme_id == 'S1'")
    [month] = september.read("ibnr_adjustments")["month"]
    assert month == pd.Timestamp("2025-09-01")
    shares = {"web": 15 / 50, "=branch": 15 / 50, "(unknown)": 20 / 50}
    assert by_value(rows, "channel", "ibnr") == {name: 60 * x for name, x in shares.items()}
    due = 0.5 * (0.8 * 530 - 40 - 60)
    shared = by_value(rows, "underwriting_year", "profit_share", basis="actual", year=2025)
    assert shared == {"2024": due * 95 / 530, "2025": due * 435 / 530}


def test_new_business_is_underwritten_in_the_year_of_its_sale(september):
    rows = september.read("breakdowns").query("scheme_id == 'S1'")
    assert set(
        by_value(rows, "underwriting_year", "written_premium", basis="run_off").expected
    ) == {
        "2024",
        "2025",
    }
    sold = rows.query("dimension == 'underwriting_year' and basis == 'new_business'")
    assert sold.groupby("value")["year"].min().to_dict() == {"2026": 2026, "2027": 2027}


def test_totals_have_no_value_and_everything_adds_up(september):
    rows = september.read("breakdowns")
    assert set(rows.query("scheme_id == 'T1'")["value"]) == {"(unknown)"}
    assert set(rows["dimension"]) >= {"channel", "smoker"}
    assert_adds_up(rows, september.read("performance"))


def test_totals_are_projected_to_the_end_of_the_next_fiscal_year(september):
    last = september.value("SELECT max(month) FROM performance WHERE scheme_id = 'T1'")
    assert f"{last:%Y-%m}" == "2027-06"


def test_dimensions_can_be_crossed(september):
    rows = crossed_flows(september, ["underwriting_year", "channel"])
    rows = rows.query("scheme_id == 'S1' and basis == 'actual'")
    assert rows.groupby(["underwriting_year", "channel"])["earned_premium"].sum().to_dict() == (
        pytest.approx({("2024", "web"): 155, ("2025", "=branch"): 255, ("2025", "(unknown)"): 180})
    )
    with pytest.raises(LossbookError, match='Did you mean "channel"'):
        crossed_flows(september, ["chanel"])


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("insured_id", "identifies people"),
        ("Date de naissance", "identifies people"),
        ("customer_name", "identifies people"),
        ("Borrower", "identifies people"),
        ("sex", "always broken down"),
        ("loan_amount", "bands"),
    ],
)
def test_a_column_is_refused_by_its_name(tmp_path, name, problem):
    with pytest.raises(LossbookError, match=problem):
        load_settings(write_book(tmp_path, {"dimensions": [name]}))


@pytest.mark.parametrize(
    ("people", "value", "problem"),
    [
        (1000, lambda n: f"secret{n % 200}", "has 200 different values"),
        (30, lambda n: f"secret{n}", "30 different values for 30 people"),
        (3, lambda n: f"secret{n}@example.org", "e-mail addresses"),
        (3, lambda n: f"P{n}", "identifiers"),
    ],
)
def test_a_column_is_refused_by_its_values_which_are_not_quoted(tmp_path, people, value, problem):
    policies = [{"policy_id": f"P{n}", "tag": value(n)} for n in range(people)]
    book = write_book(tmp_path, {"dimensions": ["tag"]}, policies=policies)
    with (
        pytest.raises(LossbookError, match=f"policies.csv .*{problem}") as error,
        worked(book, "extracts"),
    ):
        pass
    assert "secret" not in str(error.value)


def test_a_file_without_the_column_is_named(tmp_path):
    with worked(write_book(tmp_path, {"dimensions": "channel"}), "extracts") as close:
        [message] = close.read("quality_findings").query("rule == 'dimension_missing'")["message"]
    assert "policies.csv" in message and "extracts.policies.columns.channel" in message
