import hashlib
import re

import pytest

from lossbook.core.errors import LossbookError
from reports.build import build_reports
from tests.books import MONTH, query
from tests.publication.browsing import AWKWARD_NAMES
from tests.publication.spreadsheets import (
    calculated,
    checked_tables,
    frame,
    parts,
    sheet_part,
    values,
    without_stored_values,
)

COSTS = "claims_incurred + commission + expenses + profit_share"
CEDED = "ceded_claims + reinsurance_commission + ceded_profit_share"
RESULT = f"sum(earned_premium - ({COSTS}))"


@pytest.fixture(scope="module")
def path(awkward_book):
    return awkward_book.reports_folder(MONTH) / "pack.xlsx"


@pytest.fixture(scope="module")
def pack(path):
    return values(path)


@pytest.fixture
def expected(awkward_book):
    """From SQL on a mart: a figure for each key, with the total last."""

    def by(key, figure, mart="performance", where="true"):
        sql = f"SELECT {key}, {figure} FROM {mart} WHERE close_month = ? AND {where}"
        rows = query(awkward_book, f"{sql} GROUP BY ROLLUP ({key})", MONTH).astype(object)
        return pytest.approx(dict(rows.fillna("Total").values), abs=1e-6)

    return by


def summary(pack):
    return {row[0]: row[1] for row in pack["Summary"]}


def test_ratios_and_their_total_are_stored_as_ratios_of_sums(pack, expected):
    shown, year = frame(pack["By partner"]), "year(month) = 2025"
    net = f"sum({COSTS} - ({CEDED})) / sum(earned_premium - ceded_premium)"
    assert dict(shown["Net combined ratio"]) == expected("partner", net, where=year)
    assert dict(shown["Result"]) == expected("partner", RESULT, where=year)
    assert set(AWKWARD_NAMES) <= set(shown.index)


def test_libreoffice_finds_the_stored_values_and_follows_a_changed_input(path, pack, tmp_path):
    inputs = [("By partner", "C5", pack["By partner"][4][2] + 100_000), ("By cover", "B5", 0)]
    changed = calculated(without_stored_values(path, tmp_path / "changed.xlsx", inputs))
    for sheet in pack.keys() - {"Summary", "By partner", "By cover"}:
        for stored, found in zip(pack[sheet], changed[sheet], strict=True):
            assert found[: len(stored)] == pytest.approx(stored, abs=1e-6), sheet

    before, after = (frame(book["By partner"]).iloc[[0, -1]] for book in (pack, changed))
    assert list(after["Result"]) == pytest.approx(list(before["Result"] - 100_000))
    assert summary(changed)["Result"] == pytest.approx(summary(pack)["Result"] - 100_000)
    for ratio in ("Loss ratio", "Combined ratio"):
        more = 100_000 / before["Earned premium"]
        assert list(after[ratio]) == pytest.approx(list(before[ratio] + more))
        assert summary(changed)[ratio] == pytest.approx(after[ratio]["Total"])
    assert changed["By cover"][4][7:9] == ["", ""]  # no premium, no ratio


def test_only_rows_that_add_up_have_a_total(path, pack):
    tables = checked_tables(path)
    assert set(pack) - set(tables) <= {"Summary", "Adjustments", "Bulk schemes"}
    totalled = {sheet for sheet, table in tables.items() if table.get("totalsRowCount")}
    assert totalled >= {"By scheme", "By year", "By sex", "Budget", "Reserves", "Movements"}
    overlapping = {"Ranges", "Periods", "Scenarios", "Experience", "Track record", "Paid triangle"}
    assert not totalled & {*overlapping, "Reconciliation", "Pivot data"}


def test_the_bridge_ends_on_the_headline_result(path, pack):
    *steps, closing = frame(pack["Bridge"])["Result"]
    assert (sum(steps), closing) == pytest.approx((summary(pack)["Result"],) * 2)
    assert "<f>SUBTOTAL(109,D5:D" in parts(path)[sheet_part(path, "Bridge")]


def test_the_pivot_data_adds_up_to_the_marts_however_it_is_cut(pack, expected):
    rows = frame(pack["Pivot data"]).reset_index()
    later = "date_diff('month', DATE '2025-09-01', month)"
    period = (
        f"CASE WHEN {later} > 12 THEN 'Later' WHEN {later} > 0 THEN 'Next 12 months' "
        f"WHEN {later} > -12 THEN 'Last 12 months' ELSE 'Earlier' END"
    )
    year = "if(year(month) > 2028, 'After 2028', year(month) || '.0')"
    cuts = {"Year": year, "Period": period, "Basis": "basis", "Scheme": "scheme_id"}
    for header, key in cuts.items():
        sums = rows.groupby(rows[header].astype(str))["Result"].sum()
        assert {**sums, "Total": sums.sum()} == expected(key, RESULT)


def test_each_breakdown_adds_up_to_all_the_years(pack, expected):
    whole = frame(pack["By year"]).loc["Total", "Earned premium":]
    for sheet in ("By underwriting year", "By entry age", "By sex", "By channel"):
        assert dict(frame(pack[sheet]).loc["Total", "Earned premium":]) == pytest.approx(
            dict(whole)
        )
    by_sex = frame(pack["By sex"]).groupby("Sex")["Result"].sum()
    assert dict(by_sex) == expected("value", RESULT, "breakdowns", "dimension = 'sex'")


def test_triangles_are_cumulative_and_say_what_is_reconstructed(pack, expected):
    for sheet, measure in {"Paid triangle": "paid", "Incurred triangle": "incurred"}.items():
        rows = frame(pack[sheet]).loc["All covers"].set_index("Accident year")["Year 2"]
        known = rows.dropna()
        by_year = ("accident_year", f"sum({measure})", "claims_triangle", "development_year = 2")
        assert {**known, "Total": known.sum()} == expected(*by_year)
        assert set(rows.index) - set(known.index) == {2024, 2025}
    assert re.search("No close stood at the end of 20.* 2024:", pack["Incurred triangle"][1][0])


def test_the_budgets_variance_is_split_and_the_years_is_on_the_summary(pack, expected):
    years, lines = frame(pack["Budget by year"]), frame(pack["Budget"])
    variances = {**years["Variance"], "Total": lines["Variance"]["Total"]}
    assert variances == expected("year", "sum(result - budget_result)", "budget_variance")
    due = sum(summary(pack)[f"Due to {cause}"] for cause in ("volume", "claims", "charges"))
    assert [due, summary(pack)["Result against budget"]] == pytest.approx([variances[2025]] * 2)


def test_the_accounting_view_stands_beside_the_accident_years(pack, expected):
    rows = frame(pack["Booked and accident years"])
    earlier = f"coalesce({RESULT} FILTER (origin_year < year(month)), 0)"
    assert dict(rows["Result booked"]) == expected("year(month)", RESULT, "booked")
    assert dict(rows["Prior-year development"]) == expected("year(month)", earlier, "booked")
    assert dict(rows["Result"]) == expected("year(month)", RESULT, where="basis = 'actual'")
    assert summary(pack)["Prior-year development"] == rows["Prior-year development"][2025] != 0


def test_a_month_before_the_first_close_was_first_reported_later(pack):
    said = frame(pack["Months as first reported"])["Which close that was"]
    assert list(said["2025-07":"2025-09"]) == ["A later close", *["The month's own"] * 2]


def test_every_sheet_is_headed_as_a_draft_and_charts_are_native(path, pack):
    xml = parts(path)
    assert pack["Summary"][2][0] == "Draft, revision 1"
    for sheet in list(pack)[1:]:
        text = xml[sheet_part(path, sheet)]
        assert re.search("<oddHeader>.*: close of September 2025.*Draft, revision 1<", text)
        assert 'topLeftCell="B5"' in text
    assert len([name for name in xml if "charts/chart" in name]) == 4


def test_it_records_the_inputs_and_the_settings(pack, demo_book):
    ledger = (demo_book.extracts_folder(MONTH) / "ledger.csv").read_bytes()
    hashes = frame(pack["Input files"]).set_index("File")["SHA-256"]
    assert hashes["ledger.csv"] == hashlib.sha256(ledger).hexdigest()
    assert frame(pack["Settings"])["Value"]["thresholds.unacceptable"] == "0.95"


def test_a_month_that_is_not_published_is_refused(awkward_book, tmp_path):
    with pytest.raises(LossbookError, match="no close of 2020-01"):
        build_reports(awkward_book.marts_file, "2020-01", tmp_path)
    assert not list(tmp_path.iterdir())
