"""`open_book`, and today's ratios, on books as earlier releases left them."""

import pandas as pd
import pytest

import lossbook
from lossbook.book import Book
from lossbook.book.files import file_digest
from lossbook.close.database import connect
from lossbook.close.opening import read_close
from tests.released import ARCHIVES, release_name, unpack
from tests.released.record import LATEST, SIGNED


@pytest.fixture(scope="module", params=ARCHIVES, ids=release_name)
def stored(request, tmp_path_factory):
    return Book(unpack(request.param, tmp_path_factory.mktemp("stored"), "book") / "book")


def contents(book):
    return {path: path.is_file() and file_digest(path) for path in book.root.rglob("*")}


def test_old_marts_are_read_through_latest_and_left_as_they_were(stored):
    before = contents(stored)
    with connect(stored.marts_file, read_only=True) as db:
        released = db.execute("FROM ratios_by_partner WHERE basis = 'actual' AND year = 2025").df()
    released = released.set_index(["close_month", "partner"]).sort_index()
    for month in (SIGNED, LATEST):
        book, expected = lossbook.open_book(stored.root, month), released.loc[month]
        premium = book.sql(
            "SELECT sum(earned_premium) FROM latest.performance "
            "WHERE basis = 'actual' AND year(month) = 2025"
        )
        assert premium.iat[0, 0] == pytest.approx(expected["earned_premium"].sum())
        ratios = book.breakdown("partner", basis="actual", year=2025)["net_combined_ratio"]
        assert ratios.tolist() == pytest.approx(expected["net_combined_ratio"].tolist())
    by_sex = book.breakdown("sex", basis="actual", year=2025)
    assert by_sex["sex"].tolist() == ["F", "M"]
    assert by_sex["claims_incurred"].sum() == pytest.approx(expected["claims_incurred"].sum())
    with pytest.raises(lossbook.LossbookError, match="an earlier release"):
        book.mart("breakdowns")
    assert contents(stored) == before


def test_an_old_close_gains_the_ratios_of_its_whole_years(stored):
    with read_close(stored) as close:
        migrated = close.read("ratios_by_year")
    book = lossbook.open_book(stored.root)
    for level, by in {"book": [], "partner": ["partner"], "cover": ["cover"]}.items():
        expected = book.breakdown([*by, "year"])
        found = migrated[migrated["level"] == level].reset_index(drop=True)
        both = found.columns.intersection(expected.columns)
        assert len(both) >= 9
        pd.testing.assert_frame_equal(found[both], expected[both], check_dtype=False)
