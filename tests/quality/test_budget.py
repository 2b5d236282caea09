"""The budget extract, and its variances. The expected figures are worked by hand."""

import zipfile

import pandas as pd
import pytest

from lossbook.accounts.budget import allocate
from lossbook.close.fingerprint import settings_used
from lossbook.core.errors import LossbookError
from lossbook.extracts.files import find_files
from lossbook.settings import Settings
from tests.books import rules_found, worked, write_book
from tests.quality.closes import closed as close_month

AMOUNTS = ["earned_premium", "claims_incurred", "result"]
PLANNED = [f"budget_{name}" for name in AMOUNTS]
VARIANCES = ["volume_variance", "claims_variance", "charges_variance"]
SCHEMES = [
    {"scheme_id": "S1", "commission_rate": 0.25},
    {"scheme_id": "S2"},
    {"scheme_id": "S3", "partner": "Crédit", "country": "IT"},
]
#: Each earns 100 a month from January 2024.
POLICIES = [
    {"policy_id": f"P{n}", "scheme_id": f"S{n}", "premium": 100}
    | {"start_date": "2024-01-01", "term_months": 60}
    for n in (1, 2, 3)
]


def line(period, premium, claims, result, **keys):
    return {"period": period, **keys, **dict(zip(AMOUNTS, (premium, claims, result), strict=True))}


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    """A book whose year ends in June."""
    budget = [
        line(2025, 1000, 400, 300, scheme_id="S1"),
        line(2025, 2500, 900, 800, partner="bank"),
        line(2025, 500, 100, 50, partner="Bank", scheme_id="NEW"),
        line(2025, 2500, 900, 800, partner="Total"),
        line(2026, 3000, 1000, 500, partner="Bank"),
        line("2025-07", 200, 50, 40, partner="Bank"),
        line(2026, 1000, 300, "", partner="Credit"),
    ]
    book = write_book(
        tmp_path_factory.mktemp("budget"),
        {"year_end_month": 6},
        schemes=SCHEMES,
        policies=POLICIES,
        claims=[{"event_date": "2025-06-10", "paid": 600, "status": "closed"}],
        budget=budget,
    )
    with worked(book, "budget_variance") as close:
        yield close


def test_each_line_stands_beside_its_own_schemes_and_fiscal_year(closed):
    lines = closed.read("budget_variance").query("year == 2025").fillna({"scheme_id": ""})
    names = lines[["country", "partner", "scheme_id", "line_type"]].to_numpy().tolist()
    assert names == [
        ["FR", "Bank", "NEW", "budgeted"],
        ["FR", "Bank", "S1", "budgeted"],
        ["FR", "Bank", "", "remainder"],
        ["IT", "Crédit", "S3", "unbudgeted"],
    ]
    assert lines[[*PLANNED, *AMOUNTS, *VARIANCES]].round().to_numpy().tolist() == [
        [500, 100, 50, 0, 0, 0, -50, 0, 0],
        # 200 more at a margin of 30%; claims of 50% for 40%, and charges of 25% for 30%, on 1,200.
        [1000, 400, 300, 1200, 600, 300, 60, -120, 60],
        [1000, 400, 450, 1200, 0, 1200, 90, 480, 180],
        [0, 0, 0, 1200, 0, 1200, 1200, 0, 0],
    ]
    assert {*lines["first_month"].astype(str), *lines["last_month"].astype(str)} == {
        "2024-07-01",
        "2025-06-01",
    }


def test_a_years_lines_add_up_to_performance(closed):
    lines = closed.read("budget_variance").query("year == 2026")
    expected = closed.execute(
        "SELECT sum(earned_premium), sum(claims_incurred), "
        "sum(earned_premium - claims_incurred - commission - expenses - profit_share) "
        "FROM performance WHERE month BETWEEN '2025-07-01' AND '2026-06-01'"
    ).fetchall()[0]
    assert list(lines[AMOUNTS].sum()) == pytest.approx(expected)
    assert lines["actual_earned_premium"].sum() == pytest.approx(3 * 300)
    assert lines["budget_earned_premium"].sum() == 4000
    rest = lines.query("line_type == 'remainder'").iloc[0]
    assert (str(rest["first_month"].date()), rest["budget_result"]) == ("2025-08-01", 460)
    assert rest[VARIANCES].sum() == pytest.approx(rest["result"] - 460)


def test_a_blank_result_is_not_taken_for_zero(closed):
    [blank] = closed.read("budget_variance").query("year == 2026 and country == 'IT'").itertuples()
    assert pd.isna([blank.budget_result, blank.volume_variance, blank.charges_variance]).all()
    assert blank.claims_variance == pytest.approx(
        0.3 * blank.earned_premium - blank.claims_incurred
    )
    assert {"blank_amount", "unknown_business", "total_line", "remainder_line"} <= rules_found(
        closed
    )


@pytest.mark.parametrize(
    ("lines", "counted"),
    [
        # A year and its months, which it differs from.
        (
            [("2025", None, 1300), *((f"2025-{m:02d}", None, 100) for m in range(1, 13))],
            {"budgeted": 1200, "parts_differ": 1300},
        ),
        # The same budget by partner and by month.
        (
            [("2025", "A", 700), ("2025", "B", 500), ("2025-01", None, 100)],
            {"budgeted": 1200, "crossing": 100},
        ),
        # Totals by row, by column and of all, with rounding.
        (
            [
                *(("2025-01", "A", 10), ("2025-01", "B", 20), ("2025-02", "A", 40)),
                *(("2025", "A", 50), ("2025-01", None, 31), ("2025", None, 70)),
            ],
            {"budgeted": 70, "total": 151},
        ),
        ([("2025", "A", 700), ("2025", None, 600)], {"budgeted": 700, "parts_differ": 600}),
    ],
)
def test_lines_that_overlap_count_once(lines, counted):
    budget = pd.DataFrame(lines, columns=["period", "partner", "earned_premium"])
    budget = budget.assign(country=None, scheme_id=None, claims_incurred=0, result=0, line=1)
    schemes = pd.DataFrame({"country": "FR", "partner": ["A", "B"], "scheme_id": ["1", "2"]})
    found, _ = allocate(budget, schemes, 12)
    assert found.groupby("treatment")["earned_premium"].sum().to_dict() == counted


def test_a_budget_is_carried_until_a_file_replaces_its_periods(tmp_path):
    book = {"schemes": SCHEMES, "policies": POLICIES}
    first = [
        *(line(2024, 1, -1, 0, partner="Bank"), line("2025-01", 2, -1, 0, partner="Bank")),
        *(line(2026, 3, -1, 0, partner="Bank"), line(2026, 4, -1, 0, partner="Crédit")),
        line(2026, 5, -1, 0, partner="Dropped"),
    ]
    close_month(write_book(tmp_path, month="2025-08", budget=first, **book), "2025-08")
    second = [
        *(line(2025, 6, 2, 0, partner="Bank"), line(2026, 7, 2, 0, partner="Bank")),
        line("2027-01", 8, 2, 0),
        line(2026, "much", 2, 0, partner="Crédit"),
    ]
    with worked(write_book(tmp_path, budget=second, **book), "budget_variance") as close:
        lines = close.read("budget_variance").query("line_type == 'budgeted' and year < 2027")
        findings = close.read("quality_findings").set_index("rule")["message"]
    assert lines[["period", "partner", *PLANNED[:2]]].to_numpy().tolist() == [
        ["2024", "Bank", 1, 1],
        ["2025", "Bank", 6, 2],
        ["2026", "Bank", 7, 2],
        ["2026", "Crédit", 4, 1],
    ]
    assert "leaves out business of Crédit in 2025." in findings["unbudgeted_business"]
    assert "only 1 month of 2027" in findings["part_of_year"]
    assert "6 against 2," in findings["out_of_scale"]


def test_a_stray_file_called_budget_blocks_nothing_unless_the_settings_describe_it(tmp_path):
    book = write_book(tmp_path, budget=[line(2025, 100, 50, 10)])
    folder = book.extracts_folder("2025-09")
    (folder / "budget_copy.csv").write_bytes((folder / "budget.csv").read_bytes())
    (folder / "Budget IT.csv").write_text("item,cost\nlaptops,3000\n")
    (folder / "budget.xlsx").write_bytes(b"PK\x03\x04 cut off")
    (folder / "budget.7z").write_bytes(b"7z")
    with worked(book, "checked_extracts") as close:
        findings = close.read("quality_findings").set_index("rule")
        assert close.read("budget")["earned_premium"].tolist() == [100]
    assert set(findings["severity"]) == {"warning"}
    assert findings["message"]["unread_file"].count("Not read") == 3
    assert "budget.7z" in findings["message"]["ignored_files"]
    write_book(tmp_path, {"extracts": {"budget": {"decimal": ","}}})
    with pytest.raises(LossbookError, match="Budget IT"), worked(book, "extracts"):
        pass


def test_a_name_that_has_another_kind_keeps_it(tmp_path):
    kinds = {
        "Budget Finance policies.csv": "policies",
        "budget_claims.csv": "claims",
        "2026 Budget.xlsx": "budget",
        "budget_by_scheme.csv": "budget",
    }
    for name in kinds:
        (tmp_path / name).touch()
    with zipfile.ZipFile(tmp_path / "payments.zip", "w") as archive:
        archive.writestr("Budget Finance.csv", "")
    files, _ = find_files(tmp_path, Settings().extracts)
    found = {file.delivered_as: file.origin.extract for file in files}
    assert found == kinds | {"payments.zip": "payments"}


def test_settings_that_say_nothing_of_a_budget_hash_as_before():
    given = Settings(extracts={"partners": {"Bank": {"decimal": ","}}})
    assert "budget" not in settings_used(given)
