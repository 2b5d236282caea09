"""The budget under filters, and a page narrowed to one partner."""

import re

import pandas as pd
import pytest

from lossbook.book import Book
from lossbook.close.database import connect
from reports.layout import Column, Section, Table
from reports.marts.reader import Published
from reports.pack.accounts import accounts_section
from tests.books import query
from tests.publication.browsing import Dashboard, write_changed

#: In 2025 Prestalba is budgeted for two months, PL01 for the year and the rest of Poland as one,
#: and France not at all. The budget of 2026 gives only premium.
BUDGET = """
DELETE FROM budget_variance;
INSERT INTO budget_variance BY NAME
SELECT '2025-09' AS close_month, 2025 AS year, * FROM (VALUES
    ('2025-09-01', '2025-09-01', 'IT', 'Prestalba', NULL, 'budgeted', 100, 40, 20, 110, 55, 11, 110, 55, 11, 2, -11, 0),
    ('2025-10-01', '2025-10-01', 'IT', 'Prestalba', NULL, 'budgeted', 100, 40, 20, 90, 36, 21, 0, 0, 0, -2, 0, 3),
    ('2025-01-01', '2025-12-01', 'PL', 'Bank Wiślanka', 'PL01', 'budgeted', 500, 200, 100, 600, 180, 170, 450, 140, 120, 20, 60, -10),
    ('2025-01-01', '2025-12-01', 'PL', NULL, NULL, 'remainder', 1000, 400, 200, 1000, 500, 100, 750, 400, 50, 0, -100, 0),
    ('2025-01-01', '2025-12-01', 'FR', NULL, NULL, 'unbudgeted', 0, 0, 0, 7000, 100, 5000, 10, 10, 10, 5000, 0, 0)
) AS lines(first_month, last_month, country, partner, scheme_id, line_type,
    budget_earned_premium, budget_claims_incurred, budget_result, earned_premium, claims_incurred, result,
    actual_earned_premium, actual_claims_incurred, actual_result, volume_variance, claims_variance, charges_variance);
INSERT INTO budget_variance (close_month, year, first_month, last_month, line_type, budget_earned_premium,
    earned_premium, claims_incurred, result) VALUES ('2025-09', 2026, '2026-01-01', '2026-12-01', 'budgeted', 900, 950, 400, 200);
UPDATE budget_variance SET period = if(first_month = last_month, strftime(first_month, '%Y-%m'), year::VARCHAR);
"""  # noqa: E501
#: Each way in which another partner's affairs could reach Prestalba's page.
OTHERS = """
UPDATE reconciliation SET status = 'ok' WHERE partner = 'Prestalba';
INSERT INTO reconciliation (close_month, period, account, country, currency, gap, status)
    VALUES ('2025-09', '2023', 'refunds', 'IT', 'EUR', 98765, 'break');
UPDATE watchlist SET ledger_breaks = ledger_breaks + 1,
    reasons = reasons || chr(10) || 'Ledger break at country level: refunds for 2023 is out.'
    WHERE country = 'IT' AND ledger_breaks = 0;
UPDATE quality_findings SET message = 'Banca Montelvio: ' || message;
UPDATE scenarios SET changes = 'lapse +50% (Banca Montelvio, Prestalba)' WHERE scenario = 'lapses_up';
INSERT INTO scenarios (close_month, scenario, changes) VALUES ('2025-09', 'close_fr03', 'closed');
UPDATE deliveries SET is_estimated = true WHERE partner = 'Norrvinda Bank';
UPDATE closes SET book = 'Lender "A" & co';
"""  # noqa: E501


@pytest.fixture(scope="module")
def book(demo_book, tmp_path_factory):
    partners = query(demo_book, "SELECT DISTINCT partner FROM watchlist")
    study = Section("Study", blocks=[Table("Value", partners, [Column("partner", "Partner")])])
    return write_changed(demo_book, Book(tmp_path_factory.mktemp("own")), BUDGET + OTHERS, [study])


@pytest.fixture(scope="module")
def page(browser, book):
    with Dashboard(browser, book.root) as opened:
        yield opened


def test_the_budget_adds_up_its_own_lines_and_splits_the_variance(page):
    page.go()
    assert re.fullmatch(
        r"Budget 2025, on 0\.0% of premium · Gross result of EUR 302 against EUR 340 \(−38\)\. "
        r"Effect of volume \+20, of claims −51, of charges −7\.",
        page.text(".budget"),
    )
    assert page.cells("budget") == [
        ["Earned premium", "1,310", "1,700", "1,800", "+100"],
        ["Claims", "595", "680", "771", "+91"],
        ["Charges", "534", "680", "727", "+47"],
        ["Result", "181", "340", "302", "−38"],
    ]
    assert page.cells("budget-lines")[0] == ["PL: the rest", "200", "100", "−100", "0", "−100", "0"]

    page.card("budget").get_by_label("Year of the budget").select_option("2026")
    premium, *_, result = page.cells("budget")
    assert (premium[2:], result[2:]) == (["900", "950", "+50"], ["–", "200", "–"])
    assert page.card("variance").count() == 0
    page.card("budget").get_by_label("Year of the budget").select_option("2025")


def test_the_workbook_gives_the_same_variance_and_the_unbudgeted_result_apart(book):
    with connect(book.marts_file, read_only=True) as db:
        tiles = accounts_section(Published(db, "2025-09")).tiles
    assert [tile.value for tile in tiles[:5]] == [-38, 20, -51, -7, 5000]


def test_the_budget_follows_a_filter_only_over_whole_lines(page):
    page.go("partner=Prestalba&net=1")
    assert page.cells("budget")[-1] == ["Result", "20", "11", "40", "32", "−8"]
    assert page.figures("budget-by-month", "Month", "Projected") == {"2025-10": 21}
    assert "gross of reinsurance" in page.text("#budget .scope")
    page.go("scheme=PL01")
    assert page.cells("budget")[-1] == ["Result", "120", "100", "170", "+70"]
    for address in ("scheme=PL02", "partner=Prestalba&cover=death"):
        page.go(address)
        for section in ("#overview", "#budget"):
            assert "not kept in enough detail to follow these filters" in page.text(section)
        assert page.cells("budget") == []


def test_a_partners_page_and_print_hold_nothing_of_another(page, demo_book):
    others = query(demo_book, "FROM watchlist WHERE partner <> 'Prestalba'")
    secrets = {*pd.concat([others["partner"], others["scheme_id"]]), "98,765", "country level"}

    def found(address):
        """Which secrets are in either view: shown, in a tooltip, or among a chart's choices."""
        markup = ""
        for view in ("experience", "overview"):
            page.go(f"{view}&{address}")
            for dimension in ("By partner", "By scheme") if view == "experience" else ():
                page.page.get_by_label("Dimension").select_option(dimension)
                markup += page.page.inner_html("main")
        page.settle(charts=True)
        markup += page.page.inner_html("main") + page.text(".masthead")
        return {secret for secret in secrets if secret.lower() in markup.lower()}

    assert found("") == secrets
    assert found("scheme=IT07") == set()
    assert found("partner=Prestalba") == set()

    page.page.emulate_media(media="print")
    printed = page.text()
    page.page.emulate_media(media="screen")
    assert printed.startswith('Lender "A" & co: close of September 2025 Draft, revision 1')
    assert "Partner: Prestalba · 2025, expected · gross of reinsurance" in printed
    assert not [secret for secret in secrets if secret in printed]
    footers = page.page.evaluate(
        "[...document.styleSheets].flatMap((s) => [...s.cssRules]).map((r) => r.cssText).join()"
    )
    assert "Draft, revision 1 · Partner: Prestalba" in footers
    [worst] = page.download(page.card("top"))
    assert float(worst["90% range, lower end"]) < float(worst["90% range, upper end"])

    page.go("partner=Norrvinda Bank")
    assert "Estimated for Norrvinda Bank" in page.text(".masthead")
