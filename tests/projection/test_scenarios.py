"""A scenario must give what a book with those assumptions, or that tariff, would."""

from dataclasses import replace

import pandas as pd
import pytest
import yaml

from lossbook.core.errors import LossbookError
from lossbook.settings import Settings, load_settings
from lossbook.settings.scenarios import Shock, resolve
from lossbook.steps.projection.scenarios import Scenarios, write_scenarios
from lossbook.steps.projection.what_if import what_if
from lossbook.steps.results.accounts import write_bulk_schemes
from lossbook.steps.results.adequacy import write_adequacy
from tests.books import MONTH, SMALL_BOOK, copy_book, worked, write_book

MEASURES = ["exposure_years", "written_premium", "earned_premium", "claim_count", "claims_incurred"]


def under(close, *shocks):
    rows = Scenarios(close).charged([Shock(**s) for s in shocks]).astype({"basis": str})
    return rows.merge(close.read("segments")[["segment", "partner", "scheme_id", "cover"]])


def totals(rows, by=("basis", "scheme_id", "cover"), columns=(*MEASURES, "profit_share")):
    return rows.groupby(list(by), observed=True)[list(columns)].sum()


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with worked(copy_book(SMALL_BOOK, tmp_path_factory.mktemp("book")), "performance") as close:
        yield close


def test_shocks_give_what_the_same_assumptions_written_in_the_book_give(small, tmp_path):
    book = copy_book(SMALL_BOOK, tmp_path)
    settings = yaml.safe_load(book.settings_file.read_text(encoding="utf-8"))
    settings["assumptions"]["mortality"]["usage"] = {"M": 1.2, "F": 1.05}
    settings["assumptions"]["lapse"] = [0.08, 0.065, 0.05]
    settings["assumptions"]["covers"]["disability"] = {"frequency": 0.045, "claim_months": 11}
    settings["new_business"] = {"years": 2, "growth": 0.1}
    book.settings_file.write_text(yaml.safe_dump(settings), encoding="utf-8")
    shocked = under(
        small,
        {"mortality": "+50%", "lapse": "-50%", "lapse_added": "1%"},
        {"cover": "disability", "incidence": 0.25, "recoveries": -0.5},
        {"cover": "disability", "incidence": 0.2},
    )
    with worked(book, "performance") as close:
        difference = totals(shocked) - totals(close.read("performance"))
    # Only the scenario strengthens the reserves that the open claims came with.
    is_open = difference.index.isin(["run_off"], level=0) & difference.index.isin(
        ["disability"], level=2
    )
    assert difference.loc[is_open, "claims_incurred"].sum() > 0
    difference.loc[is_open, "claims_incurred"] = 0
    assert difference[MEASURES].abs().max().max() < 1e-6


def test_a_shock_limited_to_a_partner_leaves_the_others_and_the_past_alone(small):
    by = ["basis", "partner"]
    shocked = under(small, {"partner": "Finauto", "claim_cost": 0.28, "expenses": 0.1})
    ratio = totals(shocked, by, ["claims_incurred", "expenses", "commission"]) / totals(
        under(small), by, ["claims_incurred", "expenses", "commission"]
    )
    for (basis, partner), row in ratio.iterrows():
        reached = partner == "Finauto" and basis != "actual"
        assert row.tolist() == pytest.approx([1.28, 1.1, 1] if reached else [1, 1, 1])


def test_the_volume_of_new_business_does_not_touch_the_run_off(small):
    ratio = totals(under(small, {"new_business": -0.1}), ["basis"]) / totals(
        under(small), ["basis"]
    )
    assert ratio["earned_premium"].tolist() == pytest.approx([1, 0.9, 1])


def test_scenarios_that_share_a_reading_of_the_covers_give_what_each_gives_alone(small):
    several = [
        [Shock(partner="Finauto", lapse=0.5, new_business=0.2)],
        [],
        [Shock(cover="disability", recoveries=-0.25, claim_cost=0.1)],
        [Shock(close_to_new_business=True)],
    ]
    for shocks, rows in zip(several, Scenarios(small).each_charged(several), strict=True):
        pd.testing.assert_frame_equal(rows, Scenarios(small).charged(shocks), rtol=1e-9)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """Closed in December, with no lapse or death: a monthly and a single premium sold in July."""
    sold = {"start_date": "2025-07-01", "term_months": 24, "cover": "critical_illness"}
    book = write_book(
        tmp_path_factory.mktemp("plain"),
        {
            "assumptions": {
                "basis": "standard",
                "lapse": [0],
                "mortality": {"usage": {"M": 0, "F": 0}},
                "covers": {"critical_illness": {"frequency": 0.012}},
            },
            "new_business": {"years": 2, "growth": 0},
        },
        month="2025-12",
        schemes=[
            {
                "cover": "critical_illness",
                "scheme_id": "monthly",
                "commission_rate": 0.3,
                "profit_share_rate": 0.5,
            },
            {
                "cover": "critical_illness",
                "scheme_id": "single",
                "quota_share": 0.5,
                "reinsurance_commission_rate": 0.2,
            },
        ],
        policies=[
            sold | {"scheme_id": "monthly"},
            sold | {"scheme_id": "single", "premium_type": "single", "premium": 480},
        ],
        ledger=[
            {"period": "2025", "account": "earned_premium", "scheme_id": "monthly", "amount": 60},
            {"period": "2025-11", "account": "written_premium", "scheme_id": "bulk", "amount": 25},
            {"period": "2025-12", "account": "refunds", "scheme_id": "bulk", "amount": 5},
            {"period": "2025-12", "account": "claims_paid", "scheme_id": "bulk", "amount": 15},
        ],
    )
    with worked(book, "performance", "2025-12") as close:
        yield close


def written(rows):
    sums = totals(rows[rows["basis"] != "actual"], ["basis", "scheme_id"])["written_premium"]
    return [sums.get((b, s), 0) for b in ("run_off", "new_business") for s in ("monthly", "single")]


# Run-off has 18 instalments of 10 left, 6 of them in 2027. Each July sells 24 more, and one 480.
@pytest.mark.parametrize(
    ("action", "expected"),
    [
        ({"premium": 0.5, "premium_on": "new"}, [180, 0, 240 + 360, 480 + 720]),
        ({"premium": 0.5, "premium_on": "renewable"}, [120 + 90, 0, 60 + 270 + 360, 960]),
        ({"premium": 0.5}, [120 + 90, 0, 60 + 270 + 360, 480 + 720]),
        ({"close_to_new_business": True}, [180, 0, 240, 480]),
    ],
)
def test_an_action_starts_on_its_date(plain, action, expected):
    assert written(under(plain, action | {"from": "2027-01"})) == pytest.approx(expected)


def test_volume_and_claim_cost_compound_with_an_action(plain):
    rows = under(plain, {"premium": 0.5}, {"new_business": 1.0, "claim_cost": 0.25})
    assert written(rows) == pytest.approx([270, 0, 2 * 2 * 360, 2 * 2 * 720])
    claims = (totals(rows, ["basis"]) / totals(under(plain), ["basis"]))["claims_incurred"]
    assert claims[["run_off", "new_business"]].tolist() == pytest.approx([1.25, 2.5])


def test_actions_at_different_dates_compound(plain):
    both = under(plain, {"premium": 1.0, "from": "2026-07"}, {"premium": 0.5, "from": "2027-01-01"})
    assert written(both)[0] == pytest.approx(6 * 10 + 6 * 20 + 6 * 30)


def test_a_commission_change_applies_to_what_is_earned_from_its_date(plain):
    rows = under(plain, {"commission_added": "-10%", "from": "2027-01", "scheme_id": "monthly"})
    commission = totals(rows, ["basis"], ["commission"])["commission"]
    assert commission["run_off"] == pytest.approx(120 * 0.3 + 60 * 0.2)


def test_charging_the_premium_change_brings_the_scheme_to_its_target(plain):
    write_adequacy(plain)
    change = plain.read("repricing").set_index("scheme_id").loc["monthly", "premium_change"]
    assert change == pytest.approx(1.0)  # claims of 100% must become 50%: 80%, and half of the rest
    rows = under(plain, {"premium": change, "scheme_id": "monthly"})
    year = rows[(rows["month"] // 12 == 2026) & (rows["scheme_id"] == "monthly")]
    costs = year[["claims_incurred", "commission", "expenses", "profit_share"]].sum().sum()
    assert costs / year["earned_premium"].sum() == pytest.approx(0.9)


def test_net_ratios_take_off_the_quota_share_and_its_commission(plain):
    ratios = plain.read("ratios_by_scheme").query("scheme_id == 'single' and basis == 'run_off'")
    # A year earns 240 and costs 120. Half is ceded, and 24 of commission comes back.
    year = ratios.set_index("year").loc[2026]
    assert [year.net_loss_ratio, year.net_combined_ratio] == pytest.approx([0.5, 36 / 120])


def test_a_scheme_known_only_from_the_ledger_is_shown_apart(plain):
    [finding] = write_bulk_schemes(plain)
    [bulk] = plain.read("bulk_schemes").itertuples()
    assert (bulk.scheme_id, bulk.premium, bulk.loss_ratio) == ("bulk", 20, 0.75)
    assert plain.read("projection_coverage")["projected_share"].item() == pytest.approx(180 / 200)
    assert "90.0%" in finding.message


def test_a_books_own_scenarios_combine_with_and_replace_the_shipped_ones(plain):
    own = {"lapses_up": None, "dearer": {"claim_cost": "+10%"}, "twice": ["dearer", "dearer"]}
    settings = plain.settings.model_copy(update={"scenarios": Settings(scenarios=own).scenarios})
    write_scenarios(replace(plain, settings=settings))
    claims = plain.read("scenario_results").groupby("scenario")["claims_incurred"].sum()
    assert claims["twice"] / claims["central"] == pytest.approx(1.21)
    assert "lapses_down" in claims
    assert "lapses_up" not in claims


def test_a_misspelt_partner_is_not_taken_for_a_scenario_that_changes_nothing(small):
    with pytest.raises(LossbookError, match='Did you mean "Finauto"'):
        what_if(small, [Shock(partner="Finuato", lapse=0.1)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{a: {mortality: 14}}", r"line 1, scenarios.a.mortality: .* write \+14% or 0.14"),
        ("{a: {mortalty: 0.1}}", 'Did you mean "mortality"'),
        ("{a: [b], b: [a]}", "includes itself"),
        ("{a: [lapses_sideways]}", "is not a scenario"),
        ("{a: {lapse: 0.1, from: 2026-01}}", "dates actions only"),
        ("{a: {premium: 0.1, from: 2026-01-15}}", "start on the 1st"),
        ("{a: {partner: Bank}}", "nothing is changed"),
        ("{central: {lapse: 0.1}}", "choose another name"),
    ],
)
def test_a_wrong_scenario_is_refused_with_its_place(tmp_path, text, message):
    book = write_book(tmp_path, month=MONTH)
    book.settings_file.write_text(f"scenarios: {text}")
    with pytest.raises(LossbookError, match=message):
        load_settings(book)


def test_a_scheme_number_in_a_scenario_keeps_its_leading_zero(tmp_path):
    book = write_book(tmp_path)
    book.settings_file.write_text("scenarios: {a: {scheme_id: 010, country: NO, lapse: 10%}}")
    [shock] = resolve(load_settings(book).scenarios)["a"]
    assert (shock.scheme_id, shock.country) == (["010"], ["NO"])


def test_slower_recoveries_revalue_an_open_claim_in_the_first_month(tmp_path):
    """With no limit in sight, halving a steady rate of recovery doubles what is still to pay."""
    sick = {"cover": "disability"}
    rates = {"basis": "standard", "covers": {"disability": {"frequency": 0, "claim_months": 3}}}
    book = write_book(
        tmp_path,
        {"assumptions": rates},
        schemes=[sick],
        policies=[sick | {"term_months": 240, "benefit_amount": 600}],
        claims=[sick | {"event_date": "2025-09-01", "status": "open", "paid": 600}],
    )
    with worked(book, "performance") as close:
        assert close.read("reserves")["estimated_reserve"].item() == pytest.approx(1800, rel=0.02)
        rows = under(close, {"recoveries": -0.5}).query(
            "basis != 'actual' and claims_incurred != 0"
        )
    assert rows["month"].tolist() == [12 * 2025 + 9]
    assert rows["claims_incurred"].item() == pytest.approx(1800, rel=0.02)
