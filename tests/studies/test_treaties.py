import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lossbook.settings.studies import TreatySettings
from lossbook.studies.reinsurance.claim_years import (
    LivesAtRisk,
    parameter_error,
    rate_factors,
    simulate_years,
)
from lossbook.studies.reinsurance.treaties import SimulatedYears, price_treaties, usual_retentions
from lossbook.studies.simulation.draws import root_key
from lossbook.studies.simulation.spells import Spells
from tests.studies.lives import halving

pytestmark = pytest.mark.quick


RISK = {"cell": 0, "age": 40, "left": 500, "count": 0.02, "size": 1.0, "slot": 0, "retained": 1.0}


def simulated(risks, factors, retentions=(), benefits=None):
    spells = Spells.of([benefits])
    rows = pd.DataFrame([RISK | {"life": n} | risk for n, risk in enumerate(risks)])
    targets = LivesAtRisk.of(rows, spells)
    return simulate_years(targets, spells, factors, np.array(retentions, float), 2, root_key(0))


def test_poisson_counts_on_a_gamma_rate_are_negative_binomial():
    error = parameter_error(claims=21, prior_error=0.5)
    assert error == pytest.approx(1 / 5)
    factors = rate_factors(error, 40_000, np.random.default_rng(0))
    counts = simulated([{}] * 1000, factors)[0][:, 0]
    exact = stats.nbinom(25, 25 / (25 + 20))
    assert counts.mean() == pytest.approx(20, rel=0.005)
    assert counts.var() == pytest.approx(20 + 20**2 / 25, rel=0.03)
    assert np.quantile(counts, 0.995) == pytest.approx(exact.ppf(0.995), abs=1)


def test_exponential_durations_double_the_variance_of_the_cost():
    costs = simulated([{}] * 1000, np.ones(20_000), benefits=halving(4))[0][:, 0]
    assert costs.mean() == pytest.approx(20, rel=0.01)
    assert costs.var() == pytest.approx(2 * 20, rel=0.04)


def test_an_excess_of_loss_sees_all_the_covers_of_a_life_net_of_the_quota_share():
    death = {"life": 0, "count": 0.5, "size": 80.0}
    second_loan = death | {"size": 100.0, "slot": 1, "retained": 0.5}
    claims, recovered = simulated([death, second_loan], np.ones(2000), [100, 200])
    events = claims[:, 0] / 80
    assert events.max() > 1
    assert claims[:, 1] == pytest.approx(100 * events)
    assert recovered == pytest.approx(np.outer(events, [80 + 50 - 100, 0]))


def test_a_rarer_cover_of_the_same_life_keeps_its_own_frequency():
    risks = [{"life": 0, "count": 2.0}, {"life": 0, "count": 0.5, "slot": 1}]
    claims, _ = simulated(risks, np.ones(20_000))
    assert claims.mean(axis=0) == pytest.approx([2, 0.5], rel=0.03)
    assert (claims[:, 1] <= claims[:, 0]).all()


def priced(tolerance, **settings):
    """Premium of 200 and costs of 50. Claims are 90 in nine years of ten, and else 190."""
    claims = np.tile([90.0] * 9 + [190.0], 200)
    years = SimulatedYears(200, claims, 150 - claims, np.where(claims > 100, 40.0, 0)[:, None])
    given = {"quota_shares": [0.5], "stop_losses": [1.2], "risk_loading": 0.2} | settings
    return price_treaties(years, np.array([25.0]), TreatySettings(**given), tolerance).set_index(
        "treaty"
    )


def test_treaties_are_priced_on_the_mean_and_the_deviation_of_what_they_pay():
    rows = priced(tolerance=50)
    # Recoveries of 45 or 95; 0 or 40; 0 or 70. A deviation is 0.3 of the gap between the two.
    assert rows["mean_recovery"].tolist() == pytest.approx([0, 50, 4, 7])
    assert rows["cost"].tolist() == pytest.approx([0, 5 + 3, 0.4 + 2.4, 0.7 + 4.2])
    assert rows["result_1_in_200"].tolist() == pytest.approx([-40, 55 - 58, 0 - 6.8, 30 - 11.9])
    assert rows["mean_result"].to_numpy() == pytest.approx(50 - rows["cost"])
    assert rows["implied_commission_rate"]["quota_share"] == pytest.approx(1 - 58 / 100)
    assert priced(50, stop_loss_limit=0.3)["mean_recovery"]["stop_loss"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("tolerance", "chosen"),
    [(90, ["none"]), (60, ["excess_of_loss"]), (55, ["stop_loss"]), (30, ["stop_loss"])],
)
def test_the_cheapest_treaty_within_the_limit_is_chosen_or_else_the_nearest(tolerance, chosen):
    rows = priced(tolerance)
    assert rows.index[rows["chosen"]].tolist() == chosen


def test_by_default_the_least_quota_share_that_is_enough_is_priced_too():
    # Ceding all would gain 190 - 100 - 16 = 74, and the shortfall of 90 has to lose 40.
    shares = priced(50, quota_shares=None).loc["quota_share"]
    assert shares["level"].tolist() == [0.25, 0.5, 0.55]
    assert shares["within_limit"].tolist() == [False, False, True]


def test_default_retentions_follow_the_cost_and_not_the_count():
    sizes, counts = (
        np.array([1000.0, 56_789, 234_567]),
        np.array([700, 150 / 56.789, 150 / 234.567]),
    )
    assert usual_retentions(sizes, counts).tolist() == [56_000, 230_000]
