import shutil

import pytest

from lossbook.book import Book
from lossbook.close.database import connect, identifier
from reports.build import build_reports
from tests.books import MONTH
from tests.publication.browsing import AWKWARD_NAMES, Dashboard


@pytest.fixture(scope="package")
def awkward_book(demo_book, tmp_path_factory):
    """The demo's marts and their reports, with names that look like markup and formulas."""
    book = Book(tmp_path_factory.mktemp("awkward"))
    shutil.copyfile(demo_book.marts_file, book.marts_file)
    with connect(book.marts_file) as db:
        places = db.execute(
            "SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal "
            "AND schema_name = 'main' AND column_name IN ('partner', 'scheme_id', 'category')"
        ).fetchall()
        for level in ("partner", "scheme_id"):
            names = db.execute(f"SELECT DISTINCT {level} FROM watchlist ORDER BY 1").fetchall()
            for (name,), awkward in zip(names, AWKWARD_NAMES, strict=False):
                for table, column in places:
                    db.execute(
                        f"UPDATE {identifier(table)} SET {column} = ? WHERE {column} = ?",
                        [awkward, name],
                    )
    build_reports(book.marts_file, MONTH, book.reports_folder(MONTH))
    return book


@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("there is no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="package")
def opened(browser, awkward_book):
    with Dashboard(browser, awkward_book.reports_folder(MONTH)) as page:
        yield page


@pytest.fixture
def dashboard(opened):
    """The awkward book's dashboard, opened once. A test fails if the page complains."""
    yield opened
    assert opened.complaints == []
