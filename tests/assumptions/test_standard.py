import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from lossbook.assumptions import standard_basis, standard_claim_months
from lossbook.core.codes import COVERS
from lossbook.core.errors import LossbookError
from lossbook.settings.assumptions import AssumptionSettings
from lossbook.steps.extracts.rate_tables import rate_tables

pytestmark = pytest.mark.quick


def basis(cells, folder=None, **settings):
    tables = folder and rate_tables(folder)
    return standard_basis(pd.DataFrame(cells), AssumptionSettings(**settings), tables, 2025)


def rates_at_40(cells, folder=None, **settings):
    return basis(cells, folder, **settings).incidence.by_age[:, 40]


def test_every_cover_has_a_default():
    assert (rates_at_40({"cover": COVERS}) > 0).all()


def test_default_mortality_is_th_and_tf_00_02(public_cases):
    survivors = pd.read_csv(public_cases / "tables/th_tf_0002.csv").to_numpy()[:101, 1:].T
    ours = basis({"cover": "death", "sex": ["M", "F"]}).mortality.by_age[:, :100]
    np.testing.assert_allclose(ours, 1 - survivors[:, 1:] / survivors[:, :-1], atol=6e-6)


def test_an_unknown_sex_mixes_the_rates_after_usage(tmp_path):
    (tmp_path / "q.csv").write_text("age,M,F\n40,0.1658%,0.0761%\n")
    mortality = {"table": "q.csv", "usage": {"M": "80%", "F": "70%"}}
    [rate] = rates_at_40({"cover": ["death"], "sex": "U"}, tmp_path, mortality=mortality)
    assert rate == pytest.approx(0.000930, abs=5e-7)


def test_a_users_frequency_drops_the_defaults_shape_and_keeps_its_duration():
    cells = pd.DataFrame({"cover": "disability", "deferred_days": [0, 90]})
    settings = AssumptionSettings(covers={"disability": {"frequency": 0.02}})
    assert (standard_basis(cells, settings, None, 2025).incidence.by_age == 0.02).all()
    assert list(standard_claim_months(cells, settings)) == [5.5, 5.5]


def test_adjustments_multiply():
    rate = {"frequency": 0.02, "usage": 0.5, "loading": "10%", "smoker": {"yes": 2, "no": 1}}
    cells = {"cover": "disability", "smoker": ["yes", "no", "unknown"]}
    assert rates_at_40(cells, covers={"disability": rate}) == pytest.approx([0.022, 0.011, 0.01375])


def test_a_trend_runs_from_the_base_year():
    rate = {"frequency": 0.02, "trend": 0.1, "selection": [0.5]}
    found = basis({"cover": ["disability"]}, base_year=2023, covers={"disability": rate}).incidence
    assert found.by_age[0, 40] == pytest.approx(0.0242)
    assert (found.trend[0], *found.selection[0, :2]) == (0.1, 0.5, 1)


def test_a_cover_can_be_a_share_of_another_or_a_sum_of_diseases():
    covers = {
        "accidental_death": {"share_of": {"death": "10%"}},
        "critical_illness": {
            "diseases": {
                "cancer": {"by_age": {30: 0.001, 50: 0.003}},
                "stroke": {"frequency": 5e-4},
            }
        },
    }
    mortality = {"frequency": 0.004, "usage": 0.5}
    found = rates_at_40({"cover": list(covers)}, covers=covers, mortality=mortality)
    assert found == pytest.approx([0.0002, 0.0025])


def test_shares_cannot_go_in_a_circle():
    covers = {
        "disability": {"share_of": {"hospitalisation": 1}},
        "hospitalisation": {"share_of": {"disability": 1}},
    }
    with pytest.raises(LossbookError, match="circle"):
        basis({"cover": ["disability"]}, covers=covers)


def test_overrides_apply_key_by_key_and_the_later_wins():
    cells = {
        "cover": "disability",
        "country": ["FR", "IT", "IT"],
        "loan_type": ["consumer", "consumer", "mortgage"],
    }
    found = basis(
        cells,
        lapse=[0.2, 0.1],
        covers={"disability": {"frequency": 0.02, "loading": 0.5}},
        overrides=[
            {"where": {"country": "IT"}, "covers": {"disability": {"frequency": 0.04}}},
            {
                "where": {"loan_type": "mortgage"},
                "lapse": 0.05,
                "covers": {"disability": {"loading": 0}},
            },
        ],
    )
    assert found.incidence.by_age[:, 40] == pytest.approx([0.03, 0.06, 0.04])
    assert found.lapse[:, [0, 40]].tolist() == [[0.2, 0.1], [0.2, 0.1], [0.05, 0.05]]


def test_time_on_claim_thins_exposure_and_waives_premiums():
    cells = {"scheme_id": ["A", "A", "B"], "cover": ["disability", "death", "death"]}
    found = basis(
        cells,
        covers={"disability": {"frequency": 0.2, "claim_months": 6}},
        exclude_time_on_claim=True,
        waive_premiums=["disability"],
    )
    # Five years free of claim, then half a year on claim.
    assert found.incidence.by_age[0, 40] == pytest.approx(1 / 5.5)
    assert found.waived == pytest.approx([0.5 / 5.5, 0.5 / 5.5, 0])


def test_a_table_by_deferred_period_and_smoker_is_linear_between_its_points(tmp_path):
    rows = [
        f"{age};{smoker};{days};{rate * age / 40 * factor:.4f}".replace(".", ",")
        for age in (20, 60)
        for smoker, factor in [("Fumeur", 2), ("non", 1)]
        for days, rate in [(30, 0.04), (90, 0.02)]
    ]
    (tmp_path / "i.csv").write_text("\n".join(["Âge;Smoker;Deferred days;Taux", *rows]), "cp1252")
    cells = {"cover": "disability", "smoker": ["no", "yes", "no"], "deferred_days": [60, 30, 180]}
    found = rates_at_40(cells, tmp_path, covers={"disability": {"table": "i.csv"}})
    assert found == pytest.approx([0.03, 0.08, 0.02])


def test_a_column_of_survivors_becomes_rates(tmp_path):
    (tmp_path / "l.csv").write_text("age,lx_men,lx_women\n40,1000,1000\n41,990,995\n42,,990\n")
    table = {"M": "l.csv#lx_men", "F": "l.csv#lx_women"}
    found = rates_at_40({"cover": "death", "sex": ["M", "F"]}, tmp_path, mortality={"table": table})
    assert found == pytest.approx([0.01, 0.005])


def test_blank_rates_at_a_tables_end_are_reported(tmp_path):
    (tmp_path / "q.csv").write_text("age,M,F\n40,0.1,0.1\n41,,0.2\n")
    findings = []
    assert list(rate_tables(tmp_path, findings=findings)("q.csv")["rate"]) == [0.1, 0.1, 0.2]
    assert [(f.rule, f.row_count) for f in findings] == [("blank_rates", 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("years,M,F\n40,0.1,0.1\n", 'no column "age"'),
        ("age,M,F\n40,0.1,0.1\n40,0.2,0.2\n", 'line 3, column "age": 40 is given twice'),
        ("age,M,F\n40.5,0.1,0.1\n", "not a whole number"),
        ("age,M,F\n40,0.1,0.1\n41,,0.1\n42,0.1,0.1\n", 'line 3, column "M": the cell is blank'),
        ("age,M,F\n40,0.1,-0.1\n", 'column "F": -0.1 is not a rate'),
        ("age,M,F\n40,2.4,1.1\n", "2.4 is over 1"),
        ("age,M\n40,0.1\n", 'no rates for sex "F"'),
        ("age,low,high\n40,0.1,0.2\n", "which column holds the rates"),
        ("age,sex,rate\n40,Q,0.1\n", '"Q" is not M or F'),
        ("age,lx\n40,90\n41,95\n", "not a number of survivors"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(tmp_path, text, message):
    (tmp_path / "q.csv").write_text(text)
    with pytest.raises(LossbookError, match=message):
        basis({"cover": ["death"]}, tmp_path, mortality={"table": "q.csv"})


@pytest.mark.parametrize("name", ["missing.csv", "soa:99999999", "soa:th"])
def test_a_table_that_does_not_exist_is_named(tmp_path, name):
    with pytest.raises(LossbookError, match=name):
        basis({"cover": ["death"]}, tmp_path, mortality={"table": name})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mortality": {"frequency": 0.1, "table": "q.csv"}}, "only one of"),
        ({"mortality": {"trend": -0.01}}, "base_year"),
        ({"covers": {"death": {"frequency": 0.1}}}, "under mortality"),
        ({"covers": {"critical_illness": {"claim_months": 3}}}, "lump sum"),
        ({"lapse": [14, 11]}, "less than"),
    ],
)
def test_settings_that_would_mislead_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        AssumptionSettings(**settings)
