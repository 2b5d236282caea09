"""Commission, pools and ceded profit share, through two closes of one book.

UP is in SEK: two single premiums of 2,400 for 24 months, one of which lapses after six. Its
commission is 30%, then 40% from October, and the broker's 10%. A and B are a pool, in which only A
cedes profit share. BULK is known by its totals.
"""

import pytest

from lossbook.settings.scenarios import Shock
from lossbook.steps.projection.what_if import what_if
from lossbook.steps.studies.reinsurance import study_reinsurance
from lossbook.steps.studies.value import study_value
from tests.books import in_order, materialise, worked, write_book
from tests.quality.closes import closed
from tests.steady import CLOSE, COVER, STILL, covers, said, total
from tests.studies.closes import studying

UP = {"scheme_id": "UP", "partner": "Nord", "currency": "SEK", "clawback_months": 18}
UP |= {"commission_rate": 0.3, "broker_commission_rate": 0.1}
POOL = {"profit_share_pool": "Loans", "profit_share_rate": 0.5, "quota_share": 0.4}
SCHEMES = [
    UP,
    UP | {"valid_from": "2025-10-01", "commission_rate": 0.4},
    POOL | {"scheme_id": "A", "cedes_profit_share": "yes"},
    POOL | {"scheme_id": "B"},
    UP | {"scheme_id": "BULK", "partner": "Bulk", "currency": "EUR"},
]
SOLD = {"start_date": "2025-01-01", "term_months": 24}
SINGLE = SOLD | {"premium_type": "single", "premium": 2400, "benefit_amount": 4000}
LAPSED = {"policy_id": "Lapsed", "exit_date": "2025-06-30", "exit_reason": "lapse"}
EXTRACTS = {
    "schemes": [{"cover": COVER} | scheme for scheme in SCHEMES],
    "policies": [
        *covers("UP", 1, **SINGLE),
        *covers("UP", 1, **SINGLE, **LAPSED),
        *covers("A", 10, premium=750, **SOLD),
        *covers("B", 10, premium=250, **SOLD),
    ],
    "claims": [{"policy_id": "B-0", "cover": COVER, "event_date": "2025-01-10", "paid": 6000}],
    "totals": [
        {"scheme_id": "BULK", "period": "2025-10", "written_premium": 0, "unearned_premium": 500},
        {"scheme_id": "BULK", "period": "2025-11", "written_premium": 100, "unearned_premium": 550},
    ],
    "ledger": [
        {"period": "2025", "account": "commission", "scheme_id": "UP"}
        | {"currency": "SEK", "amount": 1110}
    ],
}
SETTINGS = {
    "fx": {"SEK": {"2025-01": 0.1, "2025-07": 0.2, "2025-12": 0.25}},
    "assumptions": STILL["assumptions"] | {"basis": "standard", "lapse": [0.3]},
    "new_business": {"years": 1, "growth": 0},
    "accounts": {"investment_yield": 0.05, "discount": 0},
    "reserving": {"ibnr": "none"},
    "reconciliation": {"commission_basis": "paid"},
    "quality": {"history": {"Bank": "complete", "Nord": "complete"}},
}


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    folder = tmp_path_factory.mktemp("charges")
    closed(write_book(folder, SETTINGS, "2025-11", **EXTRACTS), "2025-11", until="booked")
    with worked(write_book(folder, month=CLOSE, **EXTRACTS), "watchlist", CLOSE) as close:
        for name in in_order(["accounts", "booked", "bridge"]):
            materialise(close, name)
        yield close


def test_commission_is_paid_up_front_clawed_back_and_settled_when_its_rate_changes(close):
    rows = close.read("performance").query("scheme_id == 'UP' and basis == 'actual'")
    # In SEK: 40% of 4,800; all 960 of the lapsed cover's; and ten points on 1,500 unearned.
    paid = [192, 0, 0, 0, 0, -96, 0, 0, 0, 30, 0, 0]
    assert rows["commission_paid"].tolist() == pytest.approx(paid)
    assert rows["deferred_commission"].iloc[-1] == pytest.approx(0.5 * 1200 * 0.25)
    assert rows["commission"].iloc[5] == pytest.approx(0.4 * (200 - 600) * 0.1)
    booked = close.read("booked").query("scheme_id == 'UP'")
    assert booked["commission_paid"].sum() == pytest.approx(126)
    line = close.read("reconciliation").query("scheme_id == 'UP'")
    assert line["extract_amount"].item() == pytest.approx(1920 - 960 + 150)


def test_totals_pay_no_commission_on_their_opening_balance_and_claw_none_back(close):
    where = "scheme_id = 'BULK' AND month <= '2025-11-01'"
    assert total(close, "commission_paid", where) == pytest.approx(40)
    assert total(close, "commission", where) == pytest.approx(20)
    assert "BULK" in said(close, "totals_without_clawback")


def test_a_pool_shares_one_result_by_premium_and_each_scheme_cedes_on_its_own_terms(close):
    # Half of 120,000 less 6,000, of which A bears three quarters.
    a, b = (f"scheme_id = '{scheme}' AND basis = 'actual'" for scheme in "AB")
    assert total(close, "profit_share", a) == pytest.approx(42_750)
    assert total(close, "ceded_profit_share", a) == pytest.approx(0.4 * 42_750)
    assert total(close, "ceded_profit_share", b) == 0
    ratios = close.read("ratios_by_scheme").query("basis == 'actual'").set_index("scheme_id")
    assert ratios.loc["A", "net_combined_ratio"] == pytest.approx(42_750 / 90_000)


def test_the_bridge_adds_up_and_restates_nothing(close):
    steps = close.read("bridge").set_index("step")["net_result"]
    assert steps.drop("closing").sum() == pytest.approx(steps["closing"])
    assert not said(close, "exchange_rate_restated") + said(close, "terms_restated")
    assert steps[["scheme_terms", "assumptions"]].tolist() == pytest.approx([0, 0], abs=1e-6)


def test_the_premium_change_reaches_the_target_in_a_pool_and_with_clawback(close):
    rows = close.read("repricing").set_index("scheme_id")
    for scheme in ("B", "UP"):
        assert rows.loc[scheme, "outcome"] == "increase"
        shock = Shock(premium=rows.loc[scheme, "premium_change"], scheme_id=[scheme])
        tried = what_if(close, [shock]).query("scheme_id == @scheme")
        assert tried["combined_ratio_after"].item() == pytest.approx(0.9)


def test_a_scenario_changes_the_partners_commission_and_not_the_brokers(close):
    tried = what_if(close, [Shock(commission=-0.5, scheme_id=["BULK"])])
    tried = tried.set_index("scheme_id").loc["BULK"]
    assert tried["combined_ratio"] - tried["combined_ratio_after"] == pytest.approx(0.15)


def test_in_a_good_year_the_partner_takes_half_of_what_the_pool_saves(close):
    rows = close.read("outlook").query("period == 'next_12_months' and level == 'partner'")
    pool = rows.set_index("partner").loc["Bank"]
    loss_ratio = pool["claims_p05"] / pool["earned_premium"]
    assert pool["combined_ratio_p05"] == pytest.approx(loss_ratio + 0.5 * (1 - loss_ratio))


def test_the_reinsurance_study_pools_and_cedes_profit_share_in_each_year(close):
    study_reinsurance(studying(close, reinsurance={"years": 2000}))
    year = close.read("repricing").query("partner == 'Bank'")
    profit = (year["earned_premium"] - year["claims_incurred"]).sum()
    # 60% is kept. Half is shared, and the reinsurer bears 40% of A's three quarters of that.
    expected = profit * (0.6 - 0.5 * (1 - 0.4 * 0.75))
    bare = close.read("reinsurance_treaties").query("partner == 'Bank' and treaty == 'none'")
    assert bare["mean_result"].item() == pytest.approx(expected, rel=0.03)


def test_the_embedded_value_is_that_of_the_projected_accounts(close):
    settings = {"paths": 1000, "max_paths": 1000, "tax_rate": 0, "investment_yield": 0.05}
    study_value(studying(close, value=settings | {"one_claim_at_a_time": False}))
    value = close.read("embedded_value").set_index("partner").loc[["Bank", "Nord"]]
    accounts = close.read("projected_accounts").query("basis == 'run_off'")
    expected = accounts.groupby("partner")["pv_net_result"].sum()[value.index]
    assert value["projected_pvfp"].to_numpy() == pytest.approx(expected, rel=1e-3)
    assert ((value["pvfp"] - expected).abs() < 3 * value["pvfp_std_error"]).all()
