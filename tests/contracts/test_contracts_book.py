"""A real close with a scheme for each kind of contract. expected.csv gives the working."""

import pytest

from orchestration.cli import main
from tests.books import SMALL_BOOK, copy_book, expected_figures, published_figure

CASE = SMALL_BOOK.with_name("contracts-book")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    book = copy_book(CASE, tmp_path_factory.mktemp("contracts"))
    assert main(["run", str(book.root)]) == 0
    return book


@pytest.mark.parametrize("case", expected_figures(CASE), ids=lambda case: case["working"])
def test_the_marts_give_the_figure(book, case):
    assert published_figure(book, case) == pytest.approx(float(case["value"]), abs=1e-3)


@pytest.mark.parametrize(
    ("policy", "shown"),
    [
        ("AGE-0", "monthly, attained age by tables/tariff.csv."),
        ("BALLOON-0", "over 24 months, with a balloon of 6,000.00."),
        ("JOINT-0", "left on 2025-11-30 (ended by a claim)."),
        ("UPFRONT-1", "Total 0.4959 6,000.00 5,400.00 600.00 600.00"),
        ("DECLINED-0", "Claims to date 5,000.00."),
    ],
)
def test_explain_shows_the_terms(book, policy, shown, capsys):
    assert main(["explain", str(book.root), policy]) == 0
    assert shown in " ".join(capsys.readouterr().out.split())
