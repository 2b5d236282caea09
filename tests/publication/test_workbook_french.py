"""The French that Python writes: the workbook, the studies, the watchlist and the scenarios."""

import ast
import json
import re
import shutil
from datetime import date
from itertools import chain

import pandas as pd
import pytest

from lossbook.accounts.watchlist import rank_schemes
from lossbook.book import Book
from lossbook.close.database import connect
from lossbook.language import Language, catalogue
from lossbook.projection.scenarios import describe
from lossbook.settings.projection import Thresholds
from lossbook.settings.scenarios import Shock
from reports.catalogue import marts
from reports.marts.reader import Published
from reports.pack import write_pack
from reports.studies import study_sections
from tests.books import MONTH, query
from tests.conftest import REPOSITORY
from tests.publication.spreadsheets import checked_tables, frame, values
from tests.results.test_watchlist import DRIFT, SCHEME

FRENCH = catalogue("fr")
#: Rows of the studies' marts: their text. Every number is 1.
STUDIES = [
    ("reinsurance_need", {"partner": "Prestalba", "method": "copula", "verdict": "indicated"}),
    ("reinsurance_treaties", {"treaty": "none"}),
    ("reinsurance_treaties", {"treaty": "quota_share"}),
    ("reinsurance_treaties", {"partner": "Prestalba", "treaty": "stop_loss"}),
    ("incidence_bands", {"partner": "Prestalba"}),
    ("book_value", {}),
    ("embedded_value", {"partner": "Prestalba"}),
    ("value_bands", {"measure": "earned_premium"}),
    ("value_bands", {"measure": "combined_ratio"}),
    ("value_swaps", {"swap": "disability on its own curve"}),
]
#: What the French workbook says is in English.
LEFT_IN_ENGLISH = {
    "Constats": ["Extraction", "Règle", "Message"],
    "Hypothèses": ["Motif"],
    "Lignes lues": ["Extraction"],
    "Fichiers lus": ["Extraction", "Fichier", "SHA-256"],
    "Paramètres": ["Paramètre", "Valeur"],
}


@pytest.fixture(scope="module")
def book(demo_book, tmp_path_factory):
    """The demo's marts, as if French, signed, studied, and with a year that ends in June."""
    book = Book(tmp_path_factory.mktemp("french"))
    shutil.copyfile(demo_book.marts_file, book.marts_file)
    with connect(book.marts_file) as db:
        db.execute(
            "UPDATE closes SET settings = json_merge_patch(settings, ?), book = 'Prêts & Cie', "
            "signed_off_by = 'Zoé', signed_off_at = '2025-10-01', revision = 2",
            [json.dumps({"language": "fr", "year_end_month": 6})],
        )
        db.execute("UPDATE watchlist SET local_reasons = 'Rentable', local_action = ''")
        db.execute("UPDATE scenarios SET local_changes = 'aucun choc'")
        for mart, texts in STUDIES:
            ones = {c.name: 1 for c in marts()[mart].columns if c.type != "VARCHAR"}
            db.register("added", pd.DataFrame([ones | texts | {"close_month": MONTH}]))
            db.execute(f"INSERT INTO {mart} BY NAME FROM added")
        published = Published(db, MONTH)
        write_pack(book.root / "pack.xlsx", published, study_sections(published))
    return book


@pytest.fixture(scope="module")
def pack(book):
    return values(book.root / "pack.xlsx")


def test_every_message_of_the_python_has_its_french_with_the_same_values():
    sources = (path for top in ("lossbook", "reports") for path in (REPOSITORY / top).rglob("*.py"))
    texts = (path.read_text(encoding="utf-8") for path in sources)
    messages = {
        node.args[0].value
        for text in texts
        if re.search(r"\b(t|language)\(", text)
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant)
        if re.search(r"^t$|\blanguage$", ast.unparse(node.func))
    }
    for name in ("reconciliation", "period_accounts"):
        sql = (REPOSITORY / f"sql/quality/{name}.sql").read_text(encoding="utf-8")
        messages |= set(re.findall(r"'([A-Z][^']+\.)'", sql))
    assert {"By partner", "a loss", "The ledger has no such line."} <= messages
    assert messages - FRENCH.keys() == set()
    for message in messages:
        english, french = (set(re.findall(r"{(\w+)", x)) for x in (message, FRENCH[message]))
        assert english == french, message


def test_no_english_is_left_but_what_the_summary_says(pack, book):
    """Each word is one of the French catalogue's, or of the book's own names."""

    def words(texts):
        return set(re.findall(r"\b[^\W\d]{2,}", " ".join(x for x in texts if isinstance(x, str))))

    names = query(
        book,
        "SELECT DISTINCT unnest([country, partner, product, scheme_id]) FROM performance UNION "
        "SELECT currency FROM reconciliation UNION SELECT unnest([dimension, value]) FROM "
        "breakdowns WHERE dimension = 'channel' AND value <> '(unknown)' UNION "
        "SELECT unnest([book, signed_off_by, inputs_hash, settings_hash]) FROM closes",
    ).iloc[:, 0]
    known = words([*(re.sub(r"{\w+(:\w+)?}", " ", text) for text in FRENCH.values()), *names])
    for sheet, rows in pack.items():
        skipped = [at for at, x in enumerate(rows[3]) if x in LEFT_IN_ENGLISH.get(sheet, [])]
        body = [cell for row in rows[4:] for at, cell in enumerate(row) if at not in skipped]
        assert words([sheet, *chain(*rows[:4]), *body]) - known == set(), sheet
    assert sum("sont en anglais" in row[0] for row in pack["Synthèse"]) == 1


def test_sheets_have_their_whole_french_names_and_months_are_dates(pack, book):
    assert all(sheet.replace("\u2019", "'") == rows[0][0] for sheet, rows in [*pack.items()][1:])
    assert {"Par âge à l\u2019adhésion", "Valeur par partenaire"} <= set(
        checked_tables(book.root / "pack.xlsx")
    )
    assert [row[0] for row in pack["Synthèse"][:3:2]] == [
        "Prêts & Cie\u00a0: clôture de septembre 2025",
        "Signé par Zoé le 1er octobre 2025, révision 2",
    ]
    assert pack["Mois à leur première clôture"][-2][:2] == [date(2025, 9, 1)] * 2


def test_years_are_fiscal_but_for_the_scenarios(pack, book):
    [[premium]] = query(
        book,
        "SELECT sum(earned_premium) FROM performance "
        "WHERE close_month = ? AND month BETWEEN '2025-07-01' AND '2026-06-01'",
        MONTH,
    ).values
    rows = {"Par garantie": "Total", "Par année": "2025/26", "Données à croiser": "2025/26"}
    for sheet, row in rows.items():
        assert frame(pack[sheet])["Primes acquises"][[row]].sum() == pytest.approx(premium)
    assert frame(pack["Vue comptable"]).index[-1] == "2025/26"
    assert pack["Scénarios"][1][0].startswith("2026, première année civile")


def test_the_watchlist_has_french_beside_its_english_only_in_a_french_book():
    short = {"scheme_id": "A", "combined_ratio": 1.1, "premium_change": 0.3, "adjustment": 25_000}
    schemes = pd.DataFrame([SCHEME | short | {"gap_after": pd.Timestamp("2025-03-31")}])
    english, french = (
        rank_schemes(schemes, pd.DataFrame([DRIFT]), Thresholds(), 2026, Language(code)).iloc[0]
        for code in ("en", "fr")
    )
    assert english[["local_reasons", "local_action"]].isna().all()
    assert list(french[["reasons", "action"]]) == list(english[["reasons", "action"]])
    said = " ".join(f"{french['local_reasons']} {french['local_action']}".split())
    assert (
        "après mars 2025. Ses chiffres passés comprennent un ajustement des IBNR de +25 000" in said
    )
    assert "Incapacité : les sinistres ont été de 30 % au-dessus de la référence de 2019" in said
    assert "Majorer les primes de 30,0 % pour atteindre 90 % sur les 12 prochains mois." in said


def test_a_scenario_is_described_in_french_but_for_the_users_names():
    shocks = [
        Shock(lapse_added=0.0003, cover=["death"], partner=["Death"]),
        Shock.model_validate({"premium": 0.125, "premium_on": "new", "from": "2026-04"}),
    ]
    assert " ".join(describe(shocks, Language("fr")).split()) == (
        "résiliations +0,03 pt (Death, décès) ; "
        "primes +12,5 % à partir d'avril 2026 (affaires nouvelles)"
    )
