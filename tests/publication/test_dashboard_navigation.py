"""From the book down to a cover and back, by links and by the address."""

import re
from urllib.parse import urlencode

import pytest

from tests.books import MONTH, query
from tests.publication.browsing import AWKWARD_NAMES
from tests.publication.test_dashboard import close_to, ratios, words

SCHEME, PARTNER = "IT07", "Prestalba"
THIS_YEAR = "year(month) = 2025"


def test_links_lead_down_to_a_cover_and_the_trail_and_back_button_lead_up(dashboard, awkward_book):
    def shows(where):
        expected = ratios(awkward_book, "1", f"{THIS_YEAR} AND {where}")["combined"].item()
        return dashboard.tile("combined-ratio") == pytest.approx(expected, rel=1e-4)

    page, of_scheme = dashboard.page, f"scheme_id = '{SCHEME}'"
    dashboard.go()
    dashboard.follow(dashboard.card("heat-map").get_by_role("link", name=PARTNER))
    assert shows(f"partner = '{PARTNER}'")
    assert page.evaluate("scrollY") == 0
    dashboard.follow(dashboard.card("watchlist").get_by_role("link", name=SCHEME))
    assert shows(of_scheme)
    dashboard.follow(dashboard.card("covers").get_by_role("link", name="Death"))
    trail = f"Whole book › Partner: {PARTNER} › Scheme: {SCHEME} › Cover: Death"
    assert dashboard.text(".trail") == trail
    assert page.url.endswith(f"#partner={PARTNER}&scheme={SCHEME}&cover=death")

    page.reload()
    dashboard.settle()
    assert shows(f"{of_scheme} AND cover = 'death'")
    page.go_back()
    dashboard.settle()
    assert shows(of_scheme)
    assert 0 <= page.locator("#scheme").bounding_box()["y"] < 150, "Back returns to the same place"
    dashboard.follow(page.locator(".trail").get_by_role("link", name="Whole book"))
    assert shows("true")


def test_the_bar_of_filters_writes_the_address_and_follows_it(dashboard):
    dashboard.choose(partner=AWKWARD_NAMES[0], period="Last 12 months", reinsurance="Net")
    address = urlencode({"partner": AWKWARD_NAMES[0], "period": "past", "net": 1})
    assert dashboard.page.url.endswith(address)
    dashboard.page.go_back()
    dashboard.settle()
    assert dashboard.page.locator(".filters .chosen option:checked").all_inner_texts() == [
        AWKWARD_NAMES[0],
        "Last 12 months",
    ]


def test_what_an_address_gets_wrong_is_ignored_and_said(dashboard):
    dashboard.go(f"partner={PARTNER}")
    expected = dashboard.tile("result")
    assert not dashboard.page.locator(".ignored").is_visible()
    dashboard.go(f"scheme=<img src=x>&__proto__=1&period=%E0%&net=maybe&nowhere&partner={PARTNER}")
    assert dashboard.tile("result") == expected
    assert "is ignored: scheme=<img src=x>, __proto__=1, period=" in dashboard.text(".ignored")
    assert dashboard.page.locator("main img").count() == 0


def test_the_actuarys_sections_are_drawn_only_when_opened(dashboard):
    dashboard.go("cover=death")
    assert dashboard.card("mortality").count() == 0
    dashboard.follow(dashboard.page.get_by_role("link", name="For the actuary"))
    dashboard.settle(charts=True)
    assert dashboard.card("mortality").locator(".main-svg").count()
    assert {row[2] for row in dashboard.cells("assumptions")} == {"Death"}
    assert dashboard.card("watchlist").count() == 0


def test_a_schemes_page_agrees_with_the_marts(dashboard, awkward_book):
    changed = "FROM scheme_terms WHERE close_month = ? AND valid_from NOT NULL ORDER BY ALL"
    term = query(awkward_book, changed, MONTH).iloc[0]
    dashboard.go(urlencode({"scheme": term["scheme_id"]}))
    own = f"scheme_id = '{term['scheme_id']}'"

    covers = ratios(awkward_book, "cover", f"{own} AND {THIS_YEAR}")["combined"].rename(words)
    shown = dashboard.figures("covers", "Cover", "Combined ratio")
    assert shown.pop("Total") == dashboard.tile("combined-ratio")
    assert shown == close_to(covers)

    for label, basis in {"past": "basis = 'actual'", "projected": "basis <> 'actual'"}.items():
        where = f"{own} AND {basis} AND dimension = 'underwriting_year'"
        years = ratios(awkward_book, "value", where, table="breakdowns")["combined"]
        years["Total"] = ratios(awkward_book, "1", f"{own} AND {basis}")["combined"].item()
        shown = dashboard.figures("underwriting", "Underwriting year", f"Combined ratio, {label}")
        assert shown == pytest.approx(dict(years), rel=2e-3)

    sql = f"FROM outlook WHERE close_month = ? AND {own} ORDER BY period DESC"
    tops = dashboard.figures("scheme-range", "Period", "Combined ratio, upper end")
    top = query(awkward_book, sql, MONTH)["combined_ratio_p95"]
    assert [tops["2025"], tops["Next 12 months"]] == pytest.approx(top.tolist(), rel=1e-5)

    sql = "FROM experience WHERE close_month = ? AND dimension = 'scheme' AND category = ?"
    studied = query(awkward_book, sql, MONTH, term["scheme_id"]).set_index("risk").rename(words)
    shown = dashboard.figures("scheme-experience", "Risk", "Actual over expected")
    assert shown == close_to(studied["actual_to_expected"])

    day = f"{term['valid_from'].day} {term['valid_from']:%B %Y}"
    [row] = [r for r in dashboard.cells("terms") if r[:2] == [words(term["cover"]), day]]
    assert row[3] == f"{100 * term['commission_rate']:g}%"
    changes = set(dashboard.card("terms").locator(".changed").all_inner_texts())
    assert changes == {f"{100 * term['profit_share_rate']:g}%"}
    assert not re.search("NaN|undefined|null|Infinity", dashboard.text())


def test_months_before_the_first_close_say_when_they_were_first_reported(dashboard):
    dashboard.go()
    rows = dashboard.download(dashboard.card("restated"))
    firsts = [(row["Month"], row["First reported at the close of"]) for row in rows]
    assert firsts[-2:] == [("Jul 2025*", "2025-08"), ("Aug 2025", "2025-08")]
    assert "a later close, that of August 2025" in dashboard.card("restated").inner_text()


def test_the_accounting_view_stands_beside_the_accident_years(dashboard, awkward_book):
    dashboard.go("net=1")
    rows = {r["Year"][:4]: r for r in dashboard.download(dashboard.card("accounting"))}
    views = {"booked": ("booked", "true"), "accident year": ("performance", "basis = 'actual'")}
    for label, (table, where) in views.items():
        recent = f"{where} AND year(month) >= 2020"
        years = ratios(awkward_book, "year(month)", recent, "Net", table)
        shown = {year: float(row[f"Combined ratio, {label}"]) for year, row in rows.items()}
        assert shown == pytest.approx(dict(years["combined"]), rel=1e-5)
    # All that September learned of earlier years, and nothing else, is prior-year development.
    [(development,)] = query(awkward_book, "SELECT sum(net_result) FROM prior_years").values
    assert float(rows["2025"]["Prior-year development"]) == pytest.approx(development, abs=1)
    label, amount = dashboard.card("moved").locator("li").last.locator("span").all_inner_texts()
    assert (label, amount.replace("−", "-")) == ("Result of earlier years", f"{development:+,.0f}")
