from datetime import date

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from lossbook.assumptions import standard_basis
from lossbook.assumptions.basis import stacked
from lossbook.assumptions.builder import BasisInputs
from lossbook.assumptions.plausibility import implausible_assumptions
from lossbook.contracts.endings import ended_by
from lossbook.projection import project
from lossbook.settings.assumptions import AssumptionSettings
from lossbook.steps.assumptions.basis import load_basis
from tests.books import worked, write_book

NO_EXITS = {"mortality": {"frequency": 0}, "lapse": [0]}
TERMS = {"premium_basis": "level", "earning_rule": 12, "refund_rate": 1, "exclusion_days": 0}
LIFE = {"birth_date": "1985-01-01", "start_date": "2024-01-01", "last_day": "2030-12-31"}
LIFE |= {"premium": 1, "premium_months": 1, "benefit_amount": 1, "policy": 1, "person_id": 1}


def illness(**rate):
    return {"covers": {"critical_illness": {"frequency": 0.03} | rate}}


def by_year(settings, *cells, year=2025):
    """The flows from 2024 to 2030 of the first of one person's covers."""
    cells = pd.DataFrame([TERMS | {"claim_ends": "nothing"} | cell for cell in cells])
    cells["segment"] = cells.index
    covers = pd.DataFrame([LIFE | {"cell": cell} for cell in cells.index])
    covers["ended_by"] = ended_by(covers, cells)
    basis = standard_basis(cells, AssumptionSettings(**NO_EXITS | settings), None, year)
    flows = project(covers, cells, basis, date(2023, 12, 31)).query("segment == 0")
    return flows.groupby(flows.pop("month").dt.year)


@pytest.mark.parametrize("year", [2000, 2025, 2027, 2040])
def test_factors_are_1_before_the_years_given_linear_between_and_held_after(year):
    settings = illness(year_factors={2029: 1.1, 2026: 1.4})
    claims = by_year(settings, {"cover": "critical_illness"}, year=year)["claim_count"].sum()
    assert claims.tolist() == pytest.approx([0.03, 0.03, 0.042, 0.039, 0.036, 0.033, 0.033])


def test_factors_multiply_a_trend():
    settings = illness(year_factors={2026: 2}, trend=0.1) | {"base_year": 2024}
    claims = by_year(settings, {"cover": "critical_illness"})["claim_count"].sum()
    assert claims.tolist()[:3] == pytest.approx([0.03, 0.033, 0.0726])


def test_mortality_takes_factors_too():
    settings = {"mortality": {"frequency": 0.1, "year_factors": {2025: 2, 2026: 1}}}
    deaths = by_year(settings, {"cover": "death"})["claim_count"].sum()
    assert deaths.tolist()[:3] == pytest.approx([0.1, 0.9 * 0.2, 0.72 * 0.1])


def test_claims_that_end_another_cover_follow_their_factors():
    ending = {"cover": "critical_illness", "claim_ends": "insured"}
    flows = by_year(illness(frequency=0.12, year_factors={2025: 2}), {"cover": "death"}, ending)
    in_force = flows["covers_in_force"].last()
    assert in_force.tolist()[:2] == pytest.approx([0.99**12, 0.99**12 * 0.98**12])


def test_rates_that_reach_different_years_can_be_mixed():
    cells = pd.DataFrame({"cover": ["critical_illness"]})
    parts = [
        standard_basis(cells, AssumptionSettings(**settings), None, 2025).incidence
        for settings in (illness(), illness(year_factors={2027: 2}))
    ]
    assert stacked(parts).calendar_factors(np.arange(4)).tolist() == [[1, 1, 1, 1], [1, 1, 2, 2]]


def test_passages_to_invalidity_follow_the_years_of_disability_and_their_own():
    covers = {
        "disability": {"frequency": 0.02, "year_factors": {2025: 2, 2026: 1}},
        "invalidity": {"year_factors": {2025: 1.5, 2027: 3}},
    }
    cells = pd.DataFrame({"scheme_id": "S1", "cover": list(covers), "deferred_days": 0})
    tenth = pd.DataFrame([{"sex": "", "smoker": "", "deferred_days": 0, "age": 40, "rate": 0.1}])
    rates = BasisInputs(AssumptionSettings(covers=covers), None, 2025, passages=tenth).build(cells)
    by_year = rates.incidence.by_age[1, 40] * rates.incidence.calendar_factors(np.arange(-1, 3))[1]
    assert by_year == pytest.approx([0.002, 0.006, 0.0045, 0.006])


def test_a_close_expects_a_stated_bad_year_and_stores_its_factors(tmp_path):
    settings = {"assumptions": NO_EXITS | illness(year_factors={2024: 2, 2025: 1, 2026: 3})}
    cover = {"cover": "critical_illness"}
    policy = cover | {"start_date": "2023-01-01", "term_months": 48}
    settings |= {"reserving": {"ibnr": "none"}, "quality": {"history": {"Bank": "complete"}}}
    book = write_book(tmp_path, settings, schemes=[cover], policies=[policy], claims=[cover])
    with worked(book, "assumptions") as close:
        expected = close.read("study_by_duration").groupby("year")["expected_claims"].sum()
        stored = load_basis(close).incidence
    assert expected.tolist() == pytest.approx([0.03, 0.06, 0.03 * 9 / 12])
    assert stored.calendar_factors(np.arange(-2, 3)).tolist() == [[1, 2, 1, 3, 3]]


def test_a_rate_written_for_a_factor_is_named_and_a_factor_of_0_refused():
    settings = AssumptionSettings(**illness(year_factors={2026: 1.2, 2027: "7.5%"}))
    [warning] = implausible_assumptions(settings, None)
    assert "year_factors is 0.075 (7.5%) in 2027, and is seldom under 20%" in warning.message
    with pytest.raises(ValidationError, match="greater than 0"):
        AssumptionSettings(**illness(year_factors={2026: 0}))
