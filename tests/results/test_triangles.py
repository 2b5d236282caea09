"""The paid and incurred triangles, the largest claims and fiscal years, over two closes."""

import csv

import numpy as np
import pytest

from lossbook.accounts.outlook import Span, extra_profit_share
from tests.books import keep_as_finished, materialise, query, worked, write_book

SETTINGS = {
    "assumptions": {"basis": "standard"},
    "reserving": {"ibnr": "none"},
    "fx": {"SEK": {"2022-01": 0.5, "2025-01": 0.25}},
    "retention": {"anonymise_after_years": 1},
    "year_end_month": 6,
}
SCHEMES = [{"cover": cover, "currency": "SEK"} for cover in ("critical_illness", "disability")]
LONG = {"start_date": "2022-01-01", "term_months": 96}
ILL, SICK = {"cover": "critical_illness"}, {"cover": "disability"}
POLICIES = [
    LONG | ILL | {"exit_date": "2023-06-30"},
    LONG | ILL | {"policy_id": "P2"},
    LONG | SICK | {"policy_id": "P3", "benefit_amount": 300},
]
#: Paid in two years, by dated payments.
C1 = ILL | {"event_date": "2022-11-01", "reported_date": "2022-12-01", "paid": 1000}
PAYMENTS = [
    {"claim_id": "C1", "payment_date": "2022-12-20", "amount": 400},
    {"claim_id": "C1", "payment_date": "2023-01-20", "amount": 600},
]
#: With no dated payment: 31 of its 100 days are in 2023.
C3 = SICK | {"claim_id": "C3", "policy_id": "P3", "event_date": "2023-12-01", "paid": 900}
C3 |= {"reported_date": "2023-12-15", "end_date": "2024-03-09"}
C2 = ILL | {"claim_id": "=C2", "policy_id": "P2", "event_date": "2024-03-01"}
C2 |= {"reported_date": "2024-04-01"}


@pytest.fixture(scope="module")
def january(tmp_path_factory):
    """C2 is reserved at 2,000 in December, and settled at 5,000 in January."""
    folder = tmp_path_factory.mktemp("book")
    extracts = {"schemes": SCHEMES, "policies": POLICIES, "payments": PAYMENTS}
    reserved = C2 | {"status": "open", "paid": 0, "reserve": 2000}
    book = write_book(folder, SETTINGS, "2024-12", claims=[C1, C3, reserved], **extracts)
    with worked(book, "bridge", "2024-12") as close:
        for asset in ("booked", "claims_triangle"):
            materialise(close, asset)
        keep_as_finished(close)
    write_book(folder, None, "2025-01", claims=[C1, C3, C2 | {"paid": 5000}], **extracts)
    with worked(book, "bridge", "2025-01") as close:
        for asset in ("booked", "claims_triangle", "outlook"):
            materialise(close, asset)
        yield close


def test_a_year_that_ended_on_a_close_stays_as_that_close_held_it(january):
    rows = january.read("claims_triangle").query("accident_year == 2024")
    assert rows[["development_year", "paid", "incurred", "is_reconstructed"]].values.tolist() == [
        [0, 0, 0.5 * 2000, False],
        [1, 0.5 * 5000, 0.5 * 5000, False],
    ]


def test_earlier_years_are_reconstructed_from_the_payments_and_say_so(january):
    rows = january.read("claims_triangle").set_index("accident_year")
    assert rows.loc[2022, "paid"].tolist() == [200, 500, 500, 500]
    assert rows.loc[2022, "incurred"].tolist() == [500] * 4
    assert rows.loc[2022, "is_reconstructed"].tolist() == [True, True, False, False]
    assert rows.loc[2023, "paid"].tolist() == pytest.approx([0.31 * 450, 450, 450])
    assert rows["estimated_paid"].sum() == pytest.approx(0.31 * 450)


def test_the_latest_diagonal_of_the_demo_is_its_reported_claims(demo_book):
    diagonal = query(
        demo_book,
        "SELECT accident_year AS year, scheme_id, sum(incurred) AS claims FROM claims_triangle "
        "WHERE close_month = '2025-09' AND accident_year + development_year = 2025 GROUP BY ALL",
    )
    reported = query(
        demo_book,
        "SELECT year(month) AS year, scheme_id, sum(claims_incurred - ibnr) AS claims "
        "FROM performance WHERE close_month = '2025-09' AND basis = 'actual' GROUP BY ALL",
    )
    both = diagonal.merge(reported, "outer", ["year", "scheme_id"]).fillna(0)
    assert both["claims_x"].sum() > 1e6
    assert both["claims_x"].tolist() == pytest.approx(both["claims_y"].tolist(), abs=1e-6)


def test_the_largest_claims_are_listed_in_private_without_expired_identifiers(january):
    path = january.book.close_folder("2025-01") / "largest_claims.csv"
    with path.open(encoding="utf-8-sig") as file:
        rows = [(r["claim_id"], r["policy_id"], float(r["incurred"])) for r in csv.DictReader(file)]
    assert rows == [("'=C2", "P2", 2500), ("", "", 500), ("C3", "P3", 450)]
    assert path.stat().st_mode & 0o077 == 0


def test_a_claim_before_july_is_of_a_prior_year_when_the_fiscal_year_ends_in_june(january):
    booked = january.read("booked").query("month > '2024-12-31'")
    by_side = booked.groupby("is_prior_year")[["earned_premium", "claims_incurred"]].sum()
    assert by_side.loc[True].tolist() == pytest.approx([0, 0.5 * 3000], abs=1e-6)
    assert by_side.loc[False].tolist() == pytest.approx([0.25 * 20, 0], abs=1e-6)
    assert january.read("prior_years")["claims_incurred"].sum() == pytest.approx(0.5 * 3000)


def test_the_bridge_and_the_outlook_are_of_the_fiscal_year(january):
    year = january.read("performance").query("'2024-07-01' <= month <= '2025-06-01'")
    assert year.query("basis == 'actual'")["earned_premium"].sum() == pytest.approx(6 * 10 + 5)
    expected = pytest.approx(year[["earned_premium", "claims_incurred"]].sum().tolist())
    [closing] = january.read("bridge").query("step == 'closing'").itertuples()
    [book] = january.read("outlook").query("level == 'book' and period == 'year'").itertuples()
    assert closing.year == 2025
    assert [closing.earned_premium, closing.claims_incurred] == expected
    assert [book.earned_premium, book.claims_mean] == expected


@pytest.mark.parametrize(("carry", "in_new_year"), [(False, 0), (True, -40)])
def test_a_drawn_loss_reaches_the_next_calendar_year_only_if_carried_forward(carry, in_new_year):
    spans, changes = [Span(6, 11), Span(12, 17)], [np.array([-180.0]), np.zeros(1)]
    extra = extra_profit_share(spans, np.array([[100.0, 300]]), changes, np.array([0.5]), carry)
    assert [float(x[0, 0]) for x in extra] == [-50, in_new_year]
