import numpy as np
import pytest

from lossbook.close.opening import read_close


@pytest.fixture(scope="module")
def tables(demo_book):
    with read_close(demo_book) as close:
        names = ["reserves", "reserve_payments", "reserve_comparison", "ibnr_by_month"]
        return {name: close.read(name) for name in [*names, "incidence_tables", "performance"]}


def test_reserves_are_paid_out_in_full_and_their_ibnr_is_in_the_loss_ratios(tables):
    held = tables["reserves"][["given_reserve", "estimated_reserve", "ibnr"]].sum()
    assert (held > 0).all()
    assert tables["reserve_payments"]["amount"].sum() == pytest.approx(held.sum())
    assert tables["ibnr_by_month"]["ibnr"].sum() == pytest.approx(held["ibnr"])
    # The krona moves: its IBNR is at the rate of its own month only in `performance`.
    elsewhere = (
        tables[name].query("country != 'SE'")["ibnr"].sum() for name in ("performance", "reserves")
    )
    assert next(elsewhere) == pytest.approx(next(elsewhere))


def test_the_books_curve_finds_the_reserves_that_the_generator_set_on_the_true_one(tables):
    totals = tables["reserve_comparison"].query("used").sum(numeric_only=True)
    assert totals["reserve_where_given"] == pytest.approx(totals["given_reserve"], rel=0.1)


def test_smoothed_disability_rises_with_age_and_keeps_its_claims(tables):
    rows = tables["incidence_tables"].query("cover == 'disability'").set_index("age")
    claims = rows["smoothed_frequency"] @ rows["exposure_years"]
    assert claims == pytest.approx(rows["claim_count"].sum())
    assert (np.diff(rows["smoothed_frequency"][[30, 45, 60]]) > 0).all()
