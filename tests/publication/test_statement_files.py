"""A partner's statement, as Chromium shows it and as LibreOffice calculates it."""

import re
import shutil
import subprocess
import zipfile

import pytest

from tests.publication.browsing import Dashboard
from tests.statements.closing import ZEBRA, closed_book
from tests.statements.reading import Sent, sheets_of


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return closed_book(tmp_path_factory)


def opened(browser, sent):
    shutil.copyfile(sent.page, sent.page.with_name("index.html"))
    return Dashboard(browser, sent.page.parent)


def test_the_page_in_french(browser, book, tmp_path):
    sent = Sent(book, tmp_path, "Finauto", "--language", "fr")
    assert sent.page.name == "relevé-Finauto-2026.html"
    with opened(browser, sent) as statement:
        text = " ".join(statement.page.inner_text("body").split())
    assert "Creditor Europe : relevé de compte 2026, Finauto" in text
    assert "Projet, révision 1" in text
    assert (
        "Compte mutualisé Auto, à compter du 1er février 2026 2026 EUR "
        "1 000,00 0,00 -600,00 400,00 40,0 % 160,00"
    ) in text.replace("\N{MINUS SIGN}", "-")
    assert not re.search(r"\b(the|and|of|by|year|profit)\b", text, re.IGNORECASE)


def test_a_partners_name_stays_text_on_the_page(browser, book, tmp_path):
    with opened(browser, Sent(book, tmp_path, ZEBRA)) as statement:
        assert f"statement for {ZEBRA}, 2026" in statement.page.inner_text("h1")


@pytest.mark.skipif(not shutil.which("soffice"), reason="there is no LibreOffice on PATH")
def test_the_workbooks_formulas_give_the_values_stored_with_them(book, tmp_path):
    sent, emptied = Sent(book, tmp_path / "sent", "Finauto"), tmp_path / "emptied.xlsx"
    formulas = 0
    with zipfile.ZipFile(sent.workbook) as source, zipfile.ZipFile(emptied, "w") as target:
        for name in source.namelist():
            content, count = re.subn(rb"</f><v>[^<]*</v>", b"</f>", source.read(name))
            target.writestr(name, content)
            formulas += count
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out", emptied]
    subprocess.run(["soffice", profile, *convert], check=True, capture_output=True)
    calculated = sheets_of(tmp_path / "out" / emptied.name)
    assert formulas > 50
    for name in list(sent.sheets)[1:]:
        for row, stored in zip(calculated[name], sent.sheets[name], strict=True):
            assert row == pytest.approx(stored, abs=1e-9), name
