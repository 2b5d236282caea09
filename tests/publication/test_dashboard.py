"""The page in Chromium against SQL on the marts. Its amounts are rounded to cents."""

import re

import pytest

import reports.dashboard.data
import reports.pages
from orchestration.defs.runs import run_close
from reports.build import build_reports
from tests.books import MONTH, query, write_book
from tests.publication.browsing import AWKWARD_NAMES, Dashboard

MARKUP, FORMULA = AWKWARD_NAMES
CODES = ("cover", "loan_type")
PREMIUM = {"Gross": "earned_premium", "Net": "earned_premium - ceded_premium"}
CLAIMS = {"Gross": "claims_incurred", "Net": "claims_incurred - ceded_claims"}
CHARGES = "commission + expenses + profit_share"
COSTS = {side: f"{CLAIMS[side]} + {CHARGES}" for side in CLAIMS}
COSTS["Net"] += " - reinsurance_commission"
PERIODS = {
    "2025, expected": "year(month) = 2025",
    "2025 to date": "month BETWEEN '2025-01-01' AND '2025-09-01'",
    "Last 12 months": "month BETWEEN '2024-10-01' AND '2025-09-01'",
    "Next 12 months": "month BETWEEN '2025-10-01' AND '2026-09-01'",
}


def ratios(book, by, where, side="Gross", table="performance", month=MONTH):
    return query(
        book,
        f"SELECT ({by})::VARCHAR AS name, sum({PREMIUM[side]}) AS premium, "
        f"sum({CLAIMS[side]}) / premium AS loss, sum({COSTS[side]}) / premium AS combined "
        f"FROM {table} WHERE close_month = '{month}' AND {where} GROUP BY 1 HAVING premium <> 0",
    ).set_index("name")


def close_to(series):
    return pytest.approx(dict(series), rel=2e-4)


def words(code):
    return code.replace("_", " ").capitalize()


@pytest.mark.parametrize(
    ("levels", "period", "side"),
    [
        ([], "2025, expected", "Gross"),
        (["partner"], "Last 12 months", "Net"),
        (["country", "cover"], "Next 12 months", "Net"),
        (["product", "loan_type"], "2025 to date", "Gross"),
    ],
)
def test_filters_give_the_figures_of_sql(dashboard, awkward_book, levels, period, side):
    reinsured = query(awkward_book, "FROM performance ORDER BY ceded_premium DESC LIMIT 1").iloc[0]
    names = {k: words(reinsured[k]) if k in CODES else reinsured[k] for k in levels}
    dashboard.choose(period=period, reinsurance=side, **names)
    kept = " AND ".join([f"{level} = '{reinsured[level]}'" for level in levels] or ["true"])

    [total] = ratios(awkward_book, "1", f"{kept} AND {PERIODS[period]}", side).itertuples()
    shown = [dashboard.tile(name) for name in ("earned-premium", "loss-ratio", "combined-ratio")]
    assert shown == pytest.approx([total.premium, total.loss, total.combined], rel=2e-5)
    assert f"{total.combined:.1%}" in dashboard.page.locator("#overview h2").inner_text()

    years = ratios(
        awkward_book, "year(month)", f"{kept} AND year(month) BETWEEN 2020 AND 2028", side
    )
    assert dashboard.figures("years", "Year", "Combined ratio") == close_to(years["combined"])
    ahead = f"{kept} AND basis = 'run_off' AND month <= '2026-09-01'"
    months = ratios(awkward_book, "strftime(month, '%b %Y')", ahead, side)
    assert dashboard.figures("by-month", "Month", "Run-off") == close_to(months["combined"])

    ends = ratios(
        awkward_book, "step", f"{kept} AND step_order IN (0, 8)", side, "bridge_by_scheme"
    )
    steps = dashboard.figures("bridge", "Step", "Combined ratio")
    expected = ends["combined"][["opening", "closing", "closing"]].tolist()
    assert [steps[s] for s in ("Last close", "Assumptions", "This close")] == pytest.approx(
        expected, rel=2e-5
    )


def test_the_last_close_heat_map_and_scenarios_agree_with_sql(dashboard, awkward_book):
    dashboard.choose(partner=MARKUP)
    kept = f"partner = '{MARKUP}'"
    [before] = ratios(awkward_book, "1", f"{kept} AND year(month) = 2025", month="2025-08")[
        "combined"
    ]
    tile = dashboard.page.locator("[data-tile=combined-ratio]").inner_text()
    assert f"from {before:.1%} at the last close" in tile

    schemes = ratios(awkward_book, "scheme_id", f"{kept} AND year(month) = 2025")["combined"]
    assert dashboard.figures("heat-map", "Scheme", "All covers") == close_to(schemes)

    stressed = ratios(awkward_book, "scenario", f"{kept} AND year = 2026", table="scenario_results")
    assert dashboard.figures("scenarios", "Scenario", "Combined ratio") == close_to(
        stressed["combined"].rename(words)
    )

    dashboard.choose()
    covers = ratios(awkward_book, "cover", f"{kept} AND year(month) = 2025")["combined"]
    [row] = [r for r in dashboard.download(dashboard.card("heat-map")) if r["Partner"] == MARKUP]
    assert {cover: float(row[words(cover)]) for cover in covers.index} == close_to(covers)


def test_a_table_sorts_by_number_both_ways(dashboard, awkward_book):
    dashboard.choose()
    card = dashboard.card("watchlist")
    by_premium = query(
        awkward_book, "FROM watchlist WHERE close_month = ? ORDER BY earned_premium", MONTH
    )["scheme_id"]
    for expected in (by_premium.iloc[-1], by_premium.iloc[0]):
        card.get_by_role("button", name="Earned premium").click()
        assert card.locator("tbody strong").first.inner_text() == expected


def test_names_stay_text_in_the_page_and_in_every_download(dashboard):
    dashboard.choose()
    dashboard.settle(charts=True)
    page = dashboard.page
    for name in AWKWARD_NAMES:
        assert name in dashboard.card("heat-map").locator("td.text").all_text_contents()
        assert name in dashboard.card("components").locator(".ytick").all_text_contents()
    assert page.locator("main td b, nav b, .filters b").count() == 0

    cells = set()
    for view in ("", "data"):
        dashboard.go(view)
        for card in page.locator(".card:has(> header > button)").all():
            page.wait_for_timeout(110)  # Chromium drops downloads past ten a second
            cells |= {cell for row in dashboard.download(card) for cell in (*row, *row.values())}
    assert {MARKUP, f"'{FORMULA}"} <= cells
    assert not [c for c in cells if re.match(r"\s*[=+@]|-[^\d.]", c)]


def test_filters_that_match_nothing_say_so(dashboard, awkward_book):
    [(country, partner)] = query(
        awkward_book,
        "FROM (SELECT DISTINCT country FROM watchlist), (SELECT DISTINCT partner FROM watchlist) "
        "EXCEPT SELECT country, partner FROM watchlist ORDER BY ALL LIMIT 1",
    ).values
    dashboard.choose(country=country, partner=partner)
    assert dashboard.tile("combined-ratio") is None
    for names in (("top", "by-month", "heat-map", "accounting"), ("assumptions", "reconciliation")):
        for name in names:
            assert "There is no data for these filters" in dashboard.card(name).inner_text()
        assert not re.search("NaN|undefined|null|Infinity", dashboard.text())
        dashboard.follow(dashboard.page.locator(".other-view"))


def test_a_first_close_without_claims_fits_a_phone(browser, tmp_path):
    book = write_book(tmp_path, schemes=[{"partner": MARKUP}])
    run_close(book, MONTH)
    phone = {"width": 375, "height": 700}
    with Dashboard(browser, book.reports_folder(MONTH), viewport=phone) as dashboard:
        dashboard.choose(period="2025 to date")
        assert (dashboard.tile("earned-premium"), dashboard.tile("result")) == pytest.approx(
            (90, 90 * (1 - dashboard.tile("loss-ratio")))
        )
        text = dashboard.text()
        for address in ("scheme=S1", "data"):
            assert dashboard.page.evaluate("document.documentElement.scrollWidth") == phone["width"]
            dashboard.go(address)
            text += dashboard.text()
        assert "Scheme S1" in text
        assert "This is the first close" in text
        assert "No ledger was given" in text
        assert MARKUP in text
        assert not re.search("NaN|undefined|null|Infinity", text)
        assert dashboard.page.evaluate("document.documentElement.scrollWidth") == phone["width"]


def test_a_page_too_large_for_months_is_coarser_and_has_the_same_totals(
    browser, awkward_book, tmp_path, monkeypatch
):
    monkeypatch.setattr(reports.dashboard.data, "MAX_FLOW_ROWS", 0)
    monkeypatch.setattr(reports.pages, "_LONGEST_PLAIN_DATA", 0)
    build_reports(awkward_book.marts_file, MONTH, tmp_path)
    assert (tmp_path / "index.html").stat().st_size < 3e6
    past = ratios(awkward_book, "1", PERIODS["Last 12 months"])["combined"].item()
    with Dashboard(browser, tmp_path) as dashboard:
        shown = dashboard.figures("by-month", "12 months to", "Actual")
        assert shown["Sep 2025"] == pytest.approx(past, rel=1e-4)


def test_without_scripts_the_headline_figures_still_show(browser, awkward_book):
    year = ratios(awkward_book, "1", "year(month) = 2025")["combined"].item()
    with Dashboard(browser, awkward_book.reports_folder(MONTH), java_script_enabled=False) as still:
        assert f"{year:.1%}" in still.page.inner_text("main")


def test_tiles_carry_the_marts_range_and_unreported_months_are_not_drawn_as_fact(
    dashboard, awkward_book
):
    sql = "FROM outlook WHERE close_month = ? AND period = 'year' AND level = 'partner'"
    row = query(awkward_book, f"{sql} ORDER BY earned_premium DESC", MONTH).iloc[0]
    tile = dashboard.page.locator("#overview [data-tile='combined-ratio']")
    dashboard.choose(partner=row["partner"])
    assert (
        f"{row['combined_ratio_p05']:.0%} to {row['combined_ratio_p95']:.0%}" in tile.inner_text()
    )
    dashboard.choose(partner=row["partner"], reinsurance="Net")
    assert "90% range" not in tile.inner_text()
    dashboard.choose()
    months = {row["Month"]: row for row in dashboard.download(dashboard.card("by-month"))}
    assert not months["Sep 2025"]["Actual"]
    assert months["Sep 2025"]["Mostly unreported"]
    assert months["Sep 2024"]["Actual"]
