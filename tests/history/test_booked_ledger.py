"""A premium of 10 a month is corrected to 20 from July, in September's files."""

import pytest

from tests.books import worked, write_book
from tests.quality.closes import closed

SETTINGS = {"quality": {"history": {"Bank": "complete"}}}
SCHEMES = [{}, {"scheme_id": "S2"}]
#: It is corrected too, and the ledger leaves it out.
OTHER = {"scheme_id": "S2", "premium": 500}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ledger")
    closed(
        write_book(folder, SETTINGS, "2025-08", schemes=SCHEMES, policies=[{}, OTHER]), "2025-08"
    )
    return folder


@pytest.mark.parametrize(
    ("august", "september", "view", "gaps"),
    [(10, 40, "booked", [0, 0]), (20, 20, "restated", [0, 0]), (10, 30, "booked", [0, 10])],
)
def test_the_ledger_is_compared_with_the_view_that_it_keeps(folder, august, september, view, gaps):
    line = {"account": "earned_premium", "scheme_id": "S1"}
    ledger = [
        line | {"period": "2025-08", "amount": august},
        line | {"period": "2025-09", "amount": september},
    ]
    policies = [
        {"premium": 20, "valid_from": "2025-07-01"},
        OTHER | {"premium": 900, "valid_from": "2025-01-01"},
    ]
    book = write_book(folder, schemes=SCHEMES, policies=policies, ledger=ledger)
    with worked(book, "reconciliation") as close:
        lines = close.read("reconciliation").query("scheme_id == 'S1'")
    assert (set(lines["premium_view"]), lines["gap"].tolist()) == ({view}, pytest.approx(gaps))
