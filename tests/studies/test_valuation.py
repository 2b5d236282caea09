from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.signal import lfilter

from lossbook.settings.projection import ExpenseSettings
from lossbook.settings.studies import CapitalSettings
from lossbook.studies.simulation import state
from lossbook.studies.simulation.state import SimulatedFlows
from lossbook.studies.simulation.timeline import Timeline
from lossbook.studies.value.bands import bands
from lossbook.studies.value.inflation import Inflation, fit_inflation
from lossbook.studies.value.results import Charges
from lossbook.studies.value.terms import YearlyTerms
from lossbook.studies.value.valuation import Valuer, standard_error
from tests.accounts.terms import charge_terms

pytestmark = pytest.mark.quick


DECEMBER = date(2025, 12, 31)
NO_CAPITAL = CapitalSettings(of_premium=0, of_reserves=0)


def results(claims, prices=1.0, expenses=None, inflate=False, income=0, clawed=0, **terms):
    """A premium of 100 and two policies a year, undiscounted. `claims` is [path, year]."""
    claims = np.array(claims, float)
    flows = SimulatedFlows.zeros(1, *claims.shape)
    flows.premiums[..., [state.EARNED, state.PV_EARNED]] = 100
    flows.premiums[..., [state.POLICY_YEARS, state.PV_POLICY_YEARS]] = 2
    flows.premiums[..., state.PREMIUM_INCOME] = income
    flows.premiums[..., [state.CLAWED, state.PV_CLAWED]] = clawed
    flows.claims[0, ..., state.INCURRED] = flows.claims[0, ..., state.PV_INCURRED] = claims
    flows.claims[..., [state.HANDLED, state.PV_HANDLED]] = 3
    prices = np.broadcast_to(prices, claims.shape)
    yearly = YearlyTerms.of(
        charge_terms(terms), np.array([0]), Timeline.after(DECEMBER, 12 * claims.shape[1], 0.0)
    )
    charges = Charges(yearly, expenses or ExpenseSettings(), prices, inflate)
    return charges.results(np.array([0]), flows)


def valued(
    results,
    share=0.0,
    opening=0.0,
    carry=False,
    tax=0.0,
    capital=NO_CAPITAL,
    earning=0.0,
    quota=0.0,
):
    timeline = Timeline.after(DECEMBER, 12 * results.earned.shape[1], 0.0, earning)
    valuer = Valuer(timeline, np.array([share]), np.array([opening]), carry, 50, tax, capital)
    return replace(valuer, mean_quotas=np.full((1, len(timeline.december)), quota)).value(results)


def test_pvfp_shares_the_mean_result_and_the_option_is_the_rest():
    # Results of +50 and -30: half of the mean is 5, and the mean of the halves shared is 12.5.
    paths = valued(results([[50], [130]]), share=0.5, tax=0.2)
    value = paths.mean()
    assert value["pv_profit_share"] == pytest.approx(5)
    assert value["pvfp"] == pytest.approx(0.8 * (10 - 5))
    assert value["profit_share_option_cost"] == pytest.approx(0.8 * 7.5)
    assert value["vif"] == pytest.approx(0.8 * (25 - 30) / 2)
    # Half of any error in the mean result, 40, is the partner's.
    assert standard_error(paths["pvfp"]) == pytest.approx(0.8 * 40 / 2)


def test_the_option_is_worthless_when_every_path_makes_a_profit():
    value = valued(results([[50], [90]]), share=0.5).mean()
    assert value["profit_share_option_cost"] == pytest.approx(0, abs=1e-6)


def test_profit_share_continues_the_year_and_may_carry_losses():
    two_years = results([[80, 70]])
    assert valued(two_years, 0.5, opening=-30)["pv_profit_share"][0] == pytest.approx(15)
    assert valued(two_years, 0.5, opening=-30, carry=True)["pv_profit_share"][0] == pytest.approx(
        10
    )
    # What was accrued before the close comes back if the year turns bad.
    assert valued(results([[150]]), 0.5, opening=10)["pv_profit_share"][0] == pytest.approx(-5)


def test_charges_and_the_quota_share_come_off_the_result():
    terms = {"commission_rate": 0.2, "quota_share": 0.5, "reinsurance_commission_rate": 0.3}
    value = valued(results([[40]], expense_rate=0.1, **terms)).iloc[0]
    assert value["pv_reinsurance"] == pytest.approx(50 - 20 - 15)
    assert value["pvfp"] == pytest.approx(100 - 40 - 20 - 10 - 15)


def test_commission_paid_earns_no_interest_and_comes_back_on_an_early_lapse():
    terms = {"commission_rate": 0.5, "broker_commission_rate": 0.1}
    value = valued(results([[0]], income=10, clawed=5, **terms)).iloc[0]
    assert value["pv_investment_income"] == pytest.approx(4)
    assert value["pv_commission"] == pytest.approx(57)
    assert value["pvfp"] == pytest.approx(47)


def test_the_reinsurer_bears_its_quota_of_profit_share_and_of_the_option():
    # Half of results of +50 and -30: 5 on the mean, and 12.5 path by path.
    ceding = results([[50], [130]], quota_share=0.4, cedes_profit_share="yes")
    value = valued(ceding, share=0.5, quota=0.4).mean()
    assert value["pv_profit_share"] == pytest.approx(5)
    assert value["pv_reinsurance"] == pytest.approx(0.4 * (10 - 5))
    assert value["pvfp"] == pytest.approx(0.6 * (10 - 5))
    assert value["profit_share_option_cost"] == pytest.approx(0.6 * 7.5)


@pytest.mark.parametrize(("inflate", "on_premium"), [(False, 10), (True, 15)])
def test_expenses_follow_prices(inflate, on_premium):
    expenses = ExpenseSettings(per_policy=4, per_claim=2, share_of_claims=0.1)
    value = valued(results([[40]], 1.5, expenses, inflate, expense_rate=0.1)).iloc[0]
    assert value["pv_expenses"] == pytest.approx(1.5 * (8 + 6 + 4) + on_premium)


def test_capital_costs_tax_on_its_return_its_management_and_a_charge_for_risk():
    capital = CapitalSettings(
        of_premium=0.2, of_reserves=0.1, investment_cost=0.01, cost_of_risk=0.06
    )
    value = valued(results([[0, 0]]), tax=0.25, capital=capital, earning=0.04).iloc[0]
    assert value["required_capital"] == pytest.approx(20 + 5)
    assert value["frictional_cost"] == pytest.approx((25 + 20) * (0.25 * 0.04 + 0.75 * 0.01))
    assert value["non_hedgeable_risk_cost"] == pytest.approx(45 * 0.06)
    assert value["vif"] == pytest.approx(150 - 0.7875 - 2.7)


def test_money_on_the_forward_rates_is_worth_what_was_put_in():
    timeline = Timeline.after(date(2025, 9, 30), 20, {1: 0.02, 2: 0.04})
    assert (timeline.first_year, timeline.lengths.tolist()) == (2025, [0.25, 1, 1])
    assert timeline.income[:24].sum() + 1.04**-2 == pytest.approx(1)
    assert timeline.discount[26] == pytest.approx(1.04 ** -(26.5 / 12))
    assert Timeline.after(DECEMBER, 1, 0.0).first_year == 2026


def test_a_volume_scales_the_mean_and_the_variance_alike():
    shareable = results([[50], [130]]).times(4).shareable
    assert (shareable.mean(), shareable.var()) == pytest.approx((4 * 10, 4 * 40**2))


def test_bands_are_percentiles_and_a_ratio_needs_premium_on_every_path():
    earned = np.column_stack([np.full(101, 100.0), np.arange(101.0), np.zeros(101)])
    result = np.column_stack([np.arange(101.0), np.zeros((101, 2))])
    rows = bands({"earned_premium": earned, "technical_result": result}, 2026)
    ratio = rows[rows["measure"] == "combined_ratio"]
    assert ratio[["year", "mean", "p05", "p75"]].to_numpy() == pytest.approx(
        np.array([[2026, 0.5, 0.05, 0.75]])
    )
    assert rows["year"][rows["measure"] == "earned_premium"].tolist() == [2026, 2027]


@pytest.mark.parametrize("step", [1, 1 / 12])
def test_known_inflation_parameters_are_recovered(step):
    # Euler's scheme in small steps: not the exact transition that the fit relies on.
    dt, shocks = 1 / 240, np.random.default_rng(0).normal(size=240 * 4000)
    rates = 0.025 + lfilter([0.012 * dt**0.5], [1, -(1 - 0.4 * dt)], shocks)
    fitted = fit_inflation(rates[:: round(step / dt)], step)
    assert fitted.mean == pytest.approx(0.025, abs=0.0015)
    assert fitted.reversion == pytest.approx(0.4, rel=0.1)
    assert fitted.volatility == pytest.approx(0.012, rel=0.03)


def test_inflation_returns_to_its_mean_with_the_stationary_variance():
    process = Inflation(mean=0.02, reversion=0.5, volatility=0.01, start=0.1)
    rates = process.rates(np.ones(20), np.random.default_rng(0).normal(size=(20_000, 20)))
    assert rates[:, 1].mean() == pytest.approx(0.02 + 0.08 / np.e, abs=3e-4)
    assert rates[:, -1].std() == pytest.approx(0.01, rel=0.02)
    assert process.prices(np.ones(3), 50, 7)[:5] == pytest.approx(process.prices(np.ones(3), 5, 7))
    steady = Inflation(0.1, 1, 0, 0.1).prices(np.array([0.5, 1]), 1, 0)
    assert steady[0] == pytest.approx([1.1**0.25, 1.1])


@pytest.mark.parametrize(
    ("rates", "reason"),
    [
        ([0.02] * 5, "needs 10"),
        ([0.02] * 12, "never changes"),
        (0.01 * 1.2 ** np.arange(12), "does not return"),
        ([0.01, 0.03] * 6, "no persistence"),
    ],
)
def test_a_series_that_no_such_process_describes_is_refused(rates, reason):
    with pytest.raises(ValueError, match=reason):
        fit_inflation(rates)
