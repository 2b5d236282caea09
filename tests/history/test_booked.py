"""`booked` adds up to the actuals, whatever happens between two closes."""

import pytest

from lossbook.accounts.ratios import ADDITIVE
from tests.books import keep_as_finished, rules_found, worked, write_book

SETTINGS = {"assumptions": {"basis": "standard"}, "quality": {"history": {}}}


def booked(folder, month, settings=SETTINGS, **extracts):
    """The close's `booked`, checked against its actuals, and its findings' rules."""
    with worked(write_book(folder, settings, month, **extracts), "booked", month) as close:
        keep_as_finished(close)
        rows, actual = close.read("booked"), close.read("performance").query("basis == 'actual'")
        assert rows[ADDITIVE].sum().tolist() == pytest.approx(actual[ADDITIVE].sum().tolist())
        return rows.assign(month=rows["month"].dt.strftime("%Y-%m")), rules_found(close)


def test_skipped_months_a_withdrawn_scheme_and_a_renamed_partner(tmp_path):
    schemes, policies = [{}, {"scheme_id": "S2"}], [{}, {"scheme_id": "S2", "premium": 7}]
    first, _ = booked(tmp_path, "2025-10", schemes=schemes, policies=policies)
    assert first.groupby("month")["earned_premium"].sum().tolist() == [17] * 10

    later, rules = booked(
        tmp_path,
        "2026-02",
        schemes=[{"partner": "New Bank"}],
        settings=SETTINGS | {"deliveries": {"Bank": {"withdrawn": True}}},
    )
    assert "year_end_skipped" in rules
    own = later[later["month"] == "2026-02"].set_index(["scheme_id", "origin_year"])
    expected = {("S1", 2025): 20, ("S1", 2026): 20, ("S2", 2025): -70}
    assert own["earned_premium"].to_dict() == pytest.approx(expected)
    assert later.groupby("partner")["earned_premium"].sum().to_dict() == {
        "New Bank": 140,
        "Bank": 0,
    }

    changed = SETTINGS | {"currency": "CHF", "fx": {"EUR": 2}}
    afresh, rules = booked(tmp_path, "2026-03", changed, schemes=[{"currency": "EUR"}])
    assert afresh["earned_premium"].tolist() == [20] * 15
    assert "booked_afresh" in rules

    _, rules = booked(tmp_path, "2026-04", changed | {"year_end_month": 3})
    assert "fiscal_year_changed" in rules and "year_end_skipped" not in rules
