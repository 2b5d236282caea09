import os
from pathlib import Path

import pytest
from hypothesis import settings

from lossbook.book import Book
from tests.books import MONTH, SMALL_BOOK, copy_book

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

REPOSITORY = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def public_cases():
    """Other people's data, which the repository never holds."""
    folder = Path(
        os.environ.get("LOSSBOOK_PUBLIC_CASES", REPOSITORY.parent / "shared/cases/public")
    )
    if not folder.is_dir():
        pytest.skip("the public data sets are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def small_book(tmp_path_factory):
    """The small book, closed once. Copy it before changing it."""
    from orchestration.runs import run_close

    book = copy_book(SMALL_BOOK, tmp_path_factory.mktemp("small-book"))
    run_close(book, MONTH)
    return book


@pytest.fixture(scope="session")
def demo_book(tmp_path_factory):
    """The demo as `lossbook demo` leaves it, with two months closed. Copy it before changing it."""
    from orchestration.cli import main

    book = Book(tmp_path_factory.mktemp("demo") / "book")
    assert main(["demo", str(book.root)]) == 0
    return book
