"""Each scheme of one book suffers one change between two closes, worked out by hand.

Unless it says otherwise a scheme has one cover from January, paying 100 a month. Nobody dies or
lapses, and claims are expected at 10 a month: 1.2% a year of 10,000.
"""

import pandas as pd
import pytest

from lossbook.close.opening import read_close
from tests.books import query, write_book
from tests.results.closing import bridged

COVER = {"cover": "critical_illness"}
RATES = {"frequency": 0.012}


def settings(years=0, **changes):
    assumptions = {
        "basis": "standard",
        "lapse": [0],
        "mortality": {"usage": 0},
        "covers": {"critical_illness": RATES},
        "overrides": changes.pop("overrides", []),
    }
    return {
        "assumptions": assumptions,
        "reserving": {"ibnr": "none"},
        "new_business": {"years": years, "growth": 0},
        **changes,
    }


def scheme(name, **terms):
    return COVER | {"scheme_id": name, "partner": name, **terms}


def policy(name, number=1, **changes):
    return COVER | {"scheme_id": name, "policy_id": f"{name}{number}", "premium": 100, **changes}


def claim(name, event, reported, paid, number=1):
    dates = {"event_date": event, "reported_date": reported, "status": "closed"}
    return COVER | dates | {"claim_id": name, "policy_id": f"{name}{number}", "paid": paid}


def moved(tables, name):
    """The steps that change a scheme's result, with what they add to it."""
    rows = tables["bridge_by_scheme"].query("scheme_id == @name and 0 < step_order < 8")
    totals = rows.groupby("step")["result"].sum()
    return totals[totals.abs() > 1e-6].to_dict()


SINGLE = {"premium_type": "single", "premium": 2400}
STEADY = [
    "quiet",
    "claimed",
    "sold",
    "backdated",
    "late",
    "revised",
    "missed",
    "withdrawn",
    "basis",
]


@pytest.fixture(scope="module")
def autumn(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bridge")
    schemes = [scheme(name) for name in [*STEADY, "lapsed", "corrected", "presold"]]
    schemes += [scheme("kronor", currency="SEK"), scheme("sharing", profit_share_rate=0.5)]
    policies = [policy(name) for name in [*STEADY, "commission", "sharing"]]
    policies += [policy("kronor", premium=1000, benefit_amount=100_000), policy("rule", **SINGLE)]
    policies += [policy("presold", start_date="2025-10-01")]
    august = write_book(
        folder,
        settings(fx={"SEK": 0.1}),
        "2025-08",
        schemes=[*schemes, scheme("gone"), scheme("commission"), scheme("rule")],
        policies=[*policies, policy("gone"), policy("lapsed"), policy("corrected")],
        claims=[claim(name, "2025-03-10", "2025-03-20", 200) for name in ("revised", "withdrawn")],
    )
    first = bridged(august, "2025-08")
    doubled = {
        "where": {"scheme_id": "basis"},
        "covers": {"critical_illness": {"frequency": 0.024}},
    }
    september = write_book(
        folder,
        settings(fx={"SEK": 0.11}, overrides=[doubled], deliveries={"gone": {"withdrawn": True}}),
        schemes=[
            *schemes,
            scheme("arrived"),
            scheme("commission", commission_rate=0.2),
            scheme("rule", earning_rule=78),
        ],
        policies=[
            *policies,
            policy("arrived"),
            policy("lapsed", exit_date="2025-09-30", exit_reason="lapse"),
            policy("corrected", premium=110, valid_from="2025-01-01"),
            policy("sold", 2, start_date="2025-09-01"),
            policy("backdated", 2, start_date="2025-07-01"),
        ],
        claims=[
            claim("withdrawn", "2025-03-10", "2025-03-20", 0) | {"claim_id": "another"},
            claim("claimed", "2025-09-10", "2025-09-15", 500),
            claim("sold", "2025-09-10", "2025-09-15", 70, number=2),
            claim("sharing", "2025-09-10", "2025-09-15", 500),
            claim("late", "2025-03-10", "2025-09-15", 300),
            claim("missed", "2025-03-10", "2025-03-20", 300),
            claim("revised", "2025-03-10", "2025-03-20", 250),
            claim("arrived", "2025-03-10", "2025-09-15", 60),
        ],
    )
    return {"first": first, **bridged(september, "2025-09")}


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        # September had no claim, where 10 was expected.
        ("quiet", {"experience": 10}),
        ("claimed", {"experience": 10 - 500}),
        ("lapsed", {"experience": 10 - 3 * 90}),
        ("sold", {"experience": 10, "new_business": 400 - 70 - 30}),
        ("presold", {}),
        ("backdated", {"data_corrections": 600 - 40, "experience": 20}),
        ("corrected", {"data_corrections": 120, "experience": 10}),
        ("missed", {"data_corrections": -300, "experience": 10}),
        ("withdrawn", {"data_corrections": 200, "experience": 10}),
        ("gone", {"data_corrections": -(1200 - 40)}),
        ("arrived", {"data_corrections": 1200 - 60 - 40, "experience": 10}),
        ("late", {"claims_development": -300, "experience": 10}),
        ("revised", {"claims_development": -50, "experience": 10}),
        ("kronor", {"exchange_rates": 116, "experience": 11}),
        ("commission", {"experience": 10, "scheme_terms": -240}),
        # Under the rule of 78, 12 x 13 / (24 x 25) of 2,400 is unearned after a year, not half.
        ("rule", {"experience": 10, "scheme_terms": 1200 - 624}),
        ("basis", {"experience": 10, "assumptions": -30}),
        ("sharing", {"experience": (10 - 500) / 2}),
    ],
)
def test_each_cause_lands_in_its_own_step(autumn, name, steps):
    assert moved(autumn, name) == pytest.approx(steps)


def test_the_steps_lead_from_the_opening_to_the_closing(autumn):
    rows = autumn["bridge_by_scheme"]
    signed = rows.select_dtypes(float).mul((rows["step"] == "closing").map({True: -1, False: 1}), 0)
    assert signed.groupby(rows["scheme_id"]).sum().abs().max().max() < 1e-6
    book = autumn["bridge"].set_index("step")
    opening, closing = book.loc["opening"], book.loc["closing"]
    # Sixteen schemes earn 1,200 a year and expect 40 of claims; one more starts in October.
    assert opening["earned_premium"] == pytest.approx(16 * 1200 + 300)
    assert opening["claims_incurred"] == pytest.approx(16 * 40 + 30 + 400)
    assert opening["combined_ratio"] == pytest.approx((1070 + 580) / 19_500)
    assert opening["combined_ratio"] + book["combined_ratio_change"].sum() == pytest.approx(
        1 - closing["result"] / closing["earned_premium"]
    )


def test_a_first_close_has_no_bridge(autumn):
    assert autumn["first"]["bridge"].empty
    assert set(autumn["first"]["restatements"]["first_close"]) == {"2025-08"}


def test_a_past_month_is_shown_as_first_reported_and_as_now_known(autumn):
    rows = autumn["restatements"].set_index(["scheme_id", "month"])
    march, september = pd.Timestamp("2025-03-01"), pd.Timestamp("2025-09-01")
    claims = ["first_close", "first_claims_incurred", "claims_incurred"]
    premiums = ["first_earned_premium", "earned_premium"]
    assert list(rows.loc[("revised", march), claims]) == ["2025-08", 200, 250]
    assert list(rows.loc[("claimed", september), claims]) == ["2025-09", 500, 500]
    assert list(rows.loc[("gone", march), premiums]) == pytest.approx([100, 0])
    assert list(rows.loc[("arrived", march), premiums]) == pytest.approx([0, 100])


@pytest.fixture(scope="module")
def new_year(tmp_path_factory):
    """December, then February. Sales repeat each year, and losses are carried forward."""
    folder = tmp_path_factory.mktemp("new-year")
    chosen = settings(years=2, accounts={"carry_losses_forward": True})
    schemes = [scheme("planned"), scheme("unsold"), scheme("carried", profit_share_rate=0.5)]
    policies = [policy("planned"), policy("unsold")]
    policies += [policy("carried", start_date="2024-12-01", term_months=36)]
    bridged(write_book(folder, chosen, "2025-12", schemes=schemes, policies=policies), "2025-12")
    policies += [policy("planned", 2, start_date="2026-01-01")]
    claims = [claim("carried", "2025-06-10", "2026-01-15", 1600)]
    book = write_book(folder, chosen, "2026-02", schemes=schemes, policies=policies, claims=claims)
    return bridged(book, "2026-02")


def test_a_new_year_opens_on_what_december_expected_of_it(new_year):
    opening = new_year["bridge"].iloc[0]
    assert (opening["previous_month"], opening["year"]) == ("2025-12", 2026)
    # Three covers in force and two to be sold in January.
    assert opening["earned_premium"] == pytest.approx(5 * 1200)


def test_new_business_is_measured_against_the_sales_that_were_planned(new_year):
    # Two months passed. The sale that was made has had no claim in them either.
    assert moved(new_year, "planned") == pytest.approx({"experience": 20, "new_business": 20})
    assert moved(new_year, "unsold") == pytest.approx({"experience": 20, "new_business": -1080})


def test_last_years_claim_reaches_this_year_only_through_a_loss_carried_forward(new_year):
    # 2025 now loses 400, of which the partner bears half in 2026.
    assert moved(new_year, "carried") == pytest.approx(
        {"claims_development": 200, "experience": 10}
    )


def test_on_the_demo_only_schemes_whose_data_changed_have_corrections(demo_book):
    """With experience, IBNR and continuance, rerunning the last close must reproduce it."""
    steps = query(demo_book, "FROM bridge_by_scheme")
    moves = steps.pivot_table("result", "scheme_id", "step", "sum", fill_value=0)
    with read_close(demo_book) as close, close.previous():
        changed = close.execute(
            "SELECT scheme_id FROM movement_details UNION SELECT scheme_id FROM loan_types AS now "
            "JOIN previous.loan_types AS was USING (scheme_id, policy_id) "
            "WHERE now.loan_type <> was.loan_type"
        ).df()["scheme_id"]
    corrected = set(moves.index[moves["data_corrections"].abs() > 1e-6])
    assert set() < corrected <= set(changed) < set(moves.index)
    assert set(moves.index[moves["scheme_terms"].abs() > 1e-6]) == {"FR05"}
    assert {name[:2] for name in moves.index[moves["exchange_rates"].abs() > 1e-6]} == {"SE"}
    assert list(moves.drop(columns="closing").sum(axis=1)) == pytest.approx(list(moves["closing"]))
