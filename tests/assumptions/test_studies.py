from datetime import date
from math import log

import numpy as np
import pandas as pd
import pytest

from lossbook.actual_expected import (
    Lives,
    Study,
    Window,
    claims_study,
    exposure_study,
    time_on_claim,
)
from lossbook.assumptions import standard_basis
from lossbook.core.timescale import days
from lossbook.credibility.factors import lapse_factors, loan_type_factors
from lossbook.credibility.payouts import payout_factors
from lossbook.settings.assumptions import AssumptionSettings

pytestmark = pytest.mark.quick


SETTINGS = AssumptionSettings(
    lapse=[0.2, 0.1],
    mortality={"frequency": 0.5},
    covers={"disability": {"by_age": {43: 0.1, 44: 0.2}, "selection": [0.5]}},
)
CLOSE = date(2024, 12, 31)


def window(reporting=None, at=CLOSE, **terms):
    cells = pd.DataFrame([{"cover": "disability", "exclusion_days": 0} | terms])
    return Window.at(at, cells, standard_basis(cells, SETTINGS, None, 2024), reporting)


def life(start="2023-07-01", last="2030-06-30", lapse="NaT", share=1.0):
    """Turns 44 on 1 April 2024."""
    dates = (days([day]) for day in ("1980-04-01", start, last, lapse))
    return Lives(np.zeros(1, np.int32), *dates, np.array([lapse != "NaT"]), np.array([share]))


def test_exposure_is_cut_at_new_year_birthday_and_anniversary():
    study = exposure_study(life(), window())
    rows = study.by_duration[["year", "policy_year", "exposure_at_risk", "expected_claims"]]
    expected = [
        [2023, 0, 0.5, 0.5 * 0.1 * 0.5],
        [2024, 0, 0.5, (0.25 * 0.1 + 0.25 * 0.2) * 0.5],
        [2024, 1, 0.5, 0.5 * 0.2],
    ]
    np.testing.assert_allclose(rows, expected)
    np.testing.assert_allclose(study.by_age[["age", "exposure_at_risk"]], [[43, 0.75], [44, 0.75]])


def test_expected_deaths_use_the_force_of_mortality():
    totals = exposure_study(life(), window(cover="death")).by_age.sum()
    assert totals["expected_claims"] == pytest.approx(1.5 * log(2))


def test_the_exclusion_period_is_exposed_to_lapse_but_not_to_claims():
    totals = exposure_study(life(), window(exclusion_days=90)).by_age.sum()
    assert (totals["exposure_at_risk"], totals["policy_years"]) == pytest.approx((1.25, 1.5))


def test_recent_months_count_by_the_share_of_claims_reported():
    reporting = pd.DataFrame(
        {"cover": "disability", "delay_months": [0, 1], "share_reported": [0.25, 0.75]}
    )
    totals = exposure_study(life(), window(reporting)).by_age.sum()
    assert totals["exposure_at_risk"] == pytest.approx((16 + 0.75 + 0.25) / 12)


def test_a_lapse_ends_exposure_and_counts_for_its_share_of_the_policy():
    totals = exposure_study(life(lapse="2024-06-30", share=0.5), window()).by_duration.sum()
    assert (totals["exposure_at_risk"], totals["lapses"], totals["policy_year"]) == (1, 0.5, 0)
    assert totals["expected_lapses"] == pytest.approx(-0.5 * log(0.8))


def test_a_study_at_an_earlier_date_knows_nothing_later():
    then = window(at=date(2023, 12, 31))
    lapsing = life(lapse="2024-06-30")
    parts = [exposure_study(lapsing, then), claims_study(lapsing, days(["2024-02-01"]), then)]
    totals = Study.total(parts).by_age.sum()
    assert (totals["exposure_at_risk"], totals["lapses"], totals["claims"]) == (0.5, 0, 0)


def test_an_incomplete_history_is_studied_from_its_first_close():
    seen = window(observed_from=pd.Timestamp("2024-10-01"))
    assert exposure_study(life(), seen).by_age["exposure_at_risk"].sum() == 0.25
    assert claims_study(life(), days(["2024-09-30"]), seen).by_age.empty
    assert claims_study(life(), days(["2024-10-01"]), seen).by_age["claims"].sum() == 1


def test_time_on_claim_comes_out_of_exposure():
    on_claim = time_on_claim(life(), days(["2024-01-31"]), days(["2024-04-30"]), window())
    totals = Study.total([exposure_study(life(), window()), on_claim]).by_age.sum()
    assert (totals["exposure_at_risk"], totals["policy_years"]) == pytest.approx((1.25, 1.5))


def lapses(*rows):
    columns = ["scheme_id", "policy_year", "lapses", "expected"]
    return pd.DataFrame(rows, columns=columns).assign(country="FR", loan_type="none")


def test_a_young_schemes_lapses_are_not_mistaken_for_the_first_years():
    rows = lapses(("old", 0, 20_000, 10_000), ("old", 1, 5000, 10_000), ("new", 0, 30_000, 10_000))
    shapes, levels = lapse_factors(rows)
    fitted = np.outer(levels.set_index("scheme_id")["factor"][["old", "new"]], shapes["factor"])
    np.testing.assert_allclose(fitted[:, [0, 1, 30]], [[2, 0.5, 0.5], [3, 0.75, 0.75]], rtol=0.01)


def test_a_few_lapses_barely_move_the_standard_rates():
    shapes, levels = lapse_factors(lapses(("A", 0, 2, 0.4)))
    assert 1 < shapes["factor"][0] * levels["factor"][0] < 1.2


def test_loan_types_share_a_schemes_claims_without_changing_their_total():
    rows = pd.DataFrame(
        [
            ("A", "mortgage", 5000, 10_000),
            ("A", "consumer", 10_000, 10_000),
            ("B", "consumer", 9, 1),
        ],
        columns=["scheme_id", "loan_type", "claims", "expected_claims"],
    ).assign(cover="death", country="FR")
    assert list(loan_type_factors(rows)["factor"]) == pytest.approx([2 / 3, 4 / 3, 1], rel=0.005)


def test_schemes_of_one_loan_type_show_the_gap_together():
    rows = pd.DataFrame({"loan_type": ["mortgage", "consumer"] * 200, "claims": [5, 10] * 200})
    rows = rows.assign(scheme_id=rows.index, cover="death", country="FR", expected_claims=10)
    mortgage, consumer = loan_type_factors(rows)["mix"][:2]
    assert mortgage / consumer == pytest.approx(0.5, rel=0.02)


@pytest.mark.parametrize(
    ("paid", "factor"),
    [([40, 60] * 20, 0.5), ([40, 60] * 4, 1), ([0, 180] * 20, 1), ([0] * 40, 1)],
    ids=["clear", "few", "noisy", "nothing paid"],
)
def test_payouts_change_the_cost_only_when_clearly_off_their_terms(paid, factor):
    settled = pd.DataFrame({"country": "FR", "cover": "death", "paid": paid, "due": 100.0}).assign(
        scheme_id="A"
    )
    assert payout_factors(settled, settled)["factor"].item() == factor


def test_a_country_with_few_settled_claims_borrows_the_payouts_of_the_others():
    paid = {"FR": [40, 60] * 20, "IT": [50, 50], "SE": [100] * 12}
    rows = [(country, amount) for country, amounts in paid.items() for amount in amounts]
    settled = pd.DataFrame(rows, columns=["country", "paid"]).assign(
        cover="death", due=100.0, scheme_id="A"
    )
    covers = pd.DataFrame({"country": ["FR", "IT", "PL", "SE"], "cover": "death"})
    book = 3300 / 5400
    assert payout_factors(settled, covers)["factor"].tolist() == pytest.approx(
        [0.5, (2 * 0.5 + 10 * book) / 12, book, 1]
    )
