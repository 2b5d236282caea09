"""A signed book in French, whose year ends in June."""

import re
from pathlib import Path

import pandas as pd
import pytest

import reports
from lossbook.book import Book
from lossbook.language import Language, catalogue
from reports.layout import Column, Section, Table
from reports.pages import write_page
from tests.publication.browsing import Dashboard, write_changed
from tests.publication.test_dashboard import ratios

FRENCH = catalogue("fr")
SENTENCE = "Une phrase que la clôture a déjà écrite dans la langue du portefeuille. " * 4
CHANGES = f"""
UPDATE closes SET book = 'Assurance emprunteur Europe', signed_off_by = 'Marie Durand',
    signed_off_at = '2025-10-01';
UPDATE watchlist SET reasons = '{SENTENCE}', action = '{SENTENCE}', money_at_stake = 1e6 / rank;
UPDATE scenarios SET changes = 'Un choc';
UPDATE budget_variance SET year = year + 1;
"""
FISCAL_YEAR = "year(month + INTERVAL 6 MONTH)"


@pytest.fixture(scope="module")
def book(demo_book, tmp_path_factory):
    folder = Book(tmp_path_factory.mktemp("french"))
    return write_changed(demo_book, folder, CHANGES, language="fr", year_end_month=6)


@pytest.fixture(scope="module")
def page(browser, book):
    with Dashboard(browser, book.root, viewport={"width": 1366, "height": 768}) as opened:
        yield opened


def french(number):
    return f"{100 * number:.1f} %".replace(".", ",")


@pytest.mark.quick
def test_every_message_has_its_french_with_the_same_values():
    def values(message):
        return set(re.findall(r"\{(\w+)(:\w+\})?", message))

    root = Path(reports.__file__).parent
    source = "".join(p.read_text("utf-8") for e in ("js", "html") for p in root.rglob(f"*.{e}"))
    calls = re.findall(r'(?<!function )\bt\(\s*(?:"([^"]*)"[,)])?', source)
    assert len(calls) > 400
    assert "" not in calls, "a message must be one string in double quotes, to be embedded"
    assert [message for message in calls if message not in FRENCH] == []
    for message in calls:
        # Only one of the two languages may need a plural: its value is then used again.
        english, translated = values(message), values(FRENCH[message])
        assert {name for name, _ in english} == {name for name, _ in translated}, message
        assert {v for v in english if v[1]} == {v for v in translated if v[1]}, message


def test_no_english_is_left_but_the_checks_messages(page):
    words = r"\b(the|of|and|to|by|with|is|are|for|from|year|claims?|premium|up|down|NaN|null)\b"
    messages = {m for m, translated in FRENCH.items() if m not in FRENCH.values()}
    everything = """() => {
        const copy = document.body.cloneNode(true);
        for (const node of copy.querySelectorAll("script, style, [lang=en]")) node.remove();
        const nodes = [...copy.querySelectorAll("*")];
        const plots = [...document.querySelectorAll(".plot")].flatMap((plot) => plot.data);
        return [
            ...nodes.flatMap((node) => [...node.childNodes].map((child) => child.nodeValue)),
            ...nodes.flatMap((node) => [node.title, node.ariaLabel, node.dataset.label]),
            ...plots.flatMap((trace) => trace.hovertext ?? []),
        ].filter(Boolean);
    }"""
    for address in ("", "scheme=SE01&net=1&cover=death", "data&scheme=IT07&net=1", "data"):
        page.go(address)
        page.settle(charts=True)
        texts = {text.strip() for text in page.page.evaluate(everything)}
        products = {"home and personal"}  # the demo's own names
        own = [text for text in texts if not any(name in text for name in products)]
        assert [t for t in own if t in messages or re.search(words, t, re.IGNORECASE)] == []
        assert [t for t in own if re.search(r"\d%|\d\.\d", t) and "Lossbook" not in t] == []
    assert page.text().count("Les messages des contrôles sont en anglais.") == 1
    assert page.page.get_attribute("html", "lang") == "fr"


def test_the_page_names_the_book_and_its_signer_and_counts_in_fiscal_years(page, book):
    page.go()
    assert page.text(".masthead").startswith(
        "Assurance emprunteur Europe : clôture de septembre 2025 "
        "Signé par Marie Durand le 1er octobre 2025, révision 1"
    )
    [year] = ratios(book, "1", "month BETWEEN '2025-07-01' AND '2026-06-01'").itertuples()
    heading = f"L'exercice 2025/26 devrait finir à un ratio combiné de {french(year.combined)}"
    assert page.text("#overview h2").startswith(heading)
    premium = f"{year.premium:,.0f}".replace(",", " ")
    assert page.text("[data-tile=earned-premium] .value") == premium
    assert "Depuis la clôture d'août 2025" in page.text("#bridge")
    assert "2026 (année civile) selon chaque scénario" in page.text("#scenarios")

    # A French spreadsheet reads semicolons and decimal commas.
    rows = page.download(page.card("years"), ";")
    assert not any("." in row["Ratio combiné"] for row in rows)
    shown = {row["Exercice"]: float(row["Ratio combiné"].replace(",", ".")) for row in rows}
    years = ratios(book, FISCAL_YEAR, f"{FISCAL_YEAR} BETWEEN 2021 AND 2029")["combined"]
    expected = {f"{int(end) - 1}/{end[2:]}": ratio for end, ratio in years.items()}
    assert shown == pytest.approx(expected, rel=1e-5)
    booked = ratios(book, "1", "month >= '2025-07-01'", table="booked")["combined"].item()
    assert page.cells("accounting")[-1][::5] == ["2025/26 à date", french(booked)]


def test_the_first_screen_is_one_screen_in_both_languages(page, dashboard):
    for opened in (page, dashboard):
        opened.go()
        for width, height in ((1440, 900), (1366, 768)):
            opened.page.set_viewport_size({"width": width, "height": height})
            opened.page.evaluate("scrollTo(0, 0)")
            assert opened.page.locator("#overview .budget").is_visible()
            box = opened.page.locator("#overview").bounding_box()
            assert box["y"] + box["height"] <= height
            assert opened.page.locator(".toolbar").evaluate("e => e.scrollWidth") == width
    ids = "nodes => nodes.map((node) => node.id || node.dataset.card || node.dataset.tile)"
    french_ids, english_ids = (
        one.page.locator("section, .card, .tile").evaluate_all(ids) for one in (page, dashboard)
    )
    assert french_ids == english_ids
    assert all(french_ids)


def test_without_scripts_the_headline_figures_are_french(browser, book):
    past = ratios(book, "1", "month BETWEEN '2024-10-01' AND '2025-09-01'")["combined"].item()
    with Dashboard(browser, book.root, java_script_enabled=False) as still:
        assert re.search(f"12 derniers mois [\\d ]+,\\d % {french(past)}", still.text("main"))


def test_a_page_of_tables_is_light_keeps_its_total_last_and_prints_every_row(browser, tmp_path):
    rows = pd.DataFrame({"name": [f"n{i}" for i in range(20)], "amount": 1000.5})
    columns = [Column("name", "Nom"), Column("amount", "Montant", "cents")]
    table = Table("Détail", rows, columns, total={"name": "Total", "amount": 20010})
    sections = [Section(FRENCH["Commission"], blocks=[table])]
    write_page(path := tmp_path / "index.html", "Relevé", "", sections, language=Language("fr"))
    assert path.stat().st_size < 100_000
    assert FRENCH["Combined ratio"] not in path.read_text("utf-8")
    with Dashboard(browser, tmp_path) as opened:
        opened.page.get_by_role("button", name="Nom").click()
        assert opened.cells("commission-1")[-1] == ["Total", "20 010,00"]
        assert opened.page.locator("tbody tr:visible").count() == 12
        opened.page.emulate_media(media="print")
        assert opened.page.locator("tbody tr:visible").count() == 20
