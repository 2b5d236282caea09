"""Old policies lose their identifiers, in real closes, and no figure moves."""

import pandas as pd
import pytest

from lossbook.close.anonymisation import key_file
from lossbook.close.opening import read_close
from orchestration.cli import main
from tests.books import copy_book, keep_as_finished, query, rules_found, worked, write_book

AUGUST, SEPTEMBER = "2025-08", "2025-09"
KINDS = ("full", "changes")
OLD = {"start_date": "2015-01-01", "term_months": 36}


def deliver(folder, settings):
    """Each lender has three policies that ended in 2017, one with a claim open, and one in force.

    In September the lender of changes corrects the first, and reports a late claim on it.
    """
    settings = settings | {"deliveries": {kind: kind for kind in KINDS}}
    schemes = [{"scheme_id": kind, "partner": kind} for kind in KINDS]

    def policy(kind, name, **changes):
        ids = {"policy_id": f"{name}-{kind}", "insured_id": f"Who-{name}-{kind}"}
        return {"scheme_id": kind, **ids, **changes}

    def claim(kind, name, on, **changes):
        ids = {"claim_id": f"{name}-{kind}", "policy_id": f"{on}-{kind}", "scheme_id": kind}
        return ids | {"event_date": "2017-06-10", "reported_date": "2017-07-01", **changes}

    def policies(kind):
        old = [policy(kind, name, **OLD) for name in ("Ended", "Forgotten", "Claiming")]
        return [*old, policy(kind, "Live")]

    def claims(kind):
        return [
            claim(kind, "Settled", "Forgotten", status="closed"),
            claim(kind, "Disputed", "Claiming", status="open", paid=0, reserve=5000),
        ]

    both = {
        name: [row for kind in KINDS for row in rows(kind)]
        for name, rows in {"policies": policies, "claims": claims}.items()
    }
    write_book(folder, settings, AUGUST, schemes=schemes, **both)
    corrected = policy("changes", "Ended", **OLD, birth_date="1981-01-01", premium=12)
    late = claim("changes", "Late", "Ended", reported_date="2025-09-02", status="closed")
    return write_book(
        folder,
        settings,
        SEPTEMBER,
        schemes=schemes,
        policies=[*policies("full"), corrected],
        claims=[*claims("full"), late],
    )


@pytest.fixture(scope="module")
def anonymised(tmp_path_factory):
    book = deliver(tmp_path_factory.mktemp("book"), {"retention": {"anonymise_after_years": 5}})
    assert main(["run", str(book.root), "--from", AUGUST]) == 0
    return book


def test_no_byte_of_the_close_holds_an_expired_identifier(anonymised):
    stored = anonymised.close_file(AUGUST).read_bytes()
    for name in ("Ended", "Forgotten", "Settled"):
        assert name.encode() not in stored
    assert b"Claiming" in stored
    assert key_file(anonymised).read_bytes() not in stored
    with read_close(anonymised) as close:
        ids = [*close.read("policies")["policy_id"], *close.read("claims")["claim_id"]]
    assert sorted(i for i in ids if not i.startswith("anonymised:")) == [
        *("Claiming-changes", "Claiming-full", "Disputed-changes", "Disputed-full"),
        *("Ended-changes", "Late-changes", "Live-changes", "Live-full"),
    ]
    assert len(set(ids)) == 8 + 5


def test_the_figures_are_those_of_a_book_that_keeps_its_identifiers(anonymised, tmp_path):
    book = deliver(tmp_path, {})
    for month in (AUGUST, SEPTEMBER):
        with worked(book, "bridge", month) as close:
            keep_as_finished(close)
            expected = {mart: close.read(mart) for mart in ("performance", "bridge")}
    for mart, rows in expected.items():
        found = query(anonymised, f"FROM {mart} WHERE close_month = ?", SEPTEMBER)
        figures = found.select_dtypes(float).columns
        pd.testing.assert_frame_equal(found[figures], rows[figures], rtol=1e-9, atol=1e-9)
    # Three policies of 36 months at 10 and one of 9, and the same with one corrected to 12.
    written = (
        "SELECT sum(written_premium) FROM performance WHERE close_month = ? AND basis = 'actual'"
    )
    assert query(anonymised, written, SEPTEMBER).iloc[0, 0] == pytest.approx(2 * 1170 + 72)


def test_a_lost_key_is_named(anonymised, tmp_path):
    book = copy_book(anonymised.root, tmp_path / "book")
    key_file(book).unlink()
    with worked(book, "checked_extracts", SEPTEMBER) as close:
        assert "anonymisation_key_lost" in rules_found(close)
