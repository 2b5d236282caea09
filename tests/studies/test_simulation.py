from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from lossbook.contracts.arrays import Covers
from lossbook.core.timescale import month_of
from lossbook.projection.levers import Levers
from lossbook.projection.run_off import future_flows
from lossbook.studies.simulation import state
from lossbook.studies.simulation.draws import child, first_above, root_key, uniform
from lossbook.studies.simulation.spells import Spells
from lossbook.studies.value.results import expected_flows
from tests.studies.lives import Book, errors_from, halving, lasting

pytestmark = pytest.mark.quick


DISABILITY = {"cover": "disability", "incidence": 0.3}
TEN_YEARS = {"last_day": date(2035, 12, 31)}


def total(array, measure):
    """By path, over segments and years."""
    return array[..., measure].sum(axis=(0, 2))


def awkward_book():
    """High rates, every kind of premium and benefit, and lives whose covers disagree."""
    rng = np.random.default_rng(1)
    heavy = {"mortality": 0.2, "lapse": 0.3}
    cells = [
        heavy | {"exclusion_days": 100, "earning_rule": 78, "refund_rate": 0.8},
        {"mortality": 0.35, "lapse": 0.1, "premium_basis": "outstanding_balance"},
        heavy | {"cover": "accidental_death", "incidence": 0.05},
        heavy | {"cover": "accidental_death", "incidence": 0.4},
        heavy | {"cover": "critical_illness", "incidence": 0.2, "earning_rule": 45},
        {"mortality": 0.5, "lapse": 0.8, **DISABILITY, "exclusion_days": 45},
    ]
    covers = []
    for _ in range(150):
        start = date(2024, 10, 1) + timedelta(int(rng.integers(550)))
        covers.append(
            {
                "cell": rng.integers(len(cells)),
                "person_id": rng.integers(50),
                "start_date": start,
                "last_day": start + timedelta(int(rng.integers(20, 1500))),
                "premium_months": rng.choice([0, 1, 3, 12]),
                "benefit_amount": rng.choice([np.nan, 900.0]),
                "loan_amount": 5000.0,
                "loan_rate": 0.06,
                "loan_term_months": 48,
                "policy_share": 0.5,
            }
        )
    benefits = halving(4, deferred_days=30, deferred_type="RD", max_benefit_months=12)
    return Book(cells, covers, benefits, date(2025, 9, 30))


def joint_book():
    """High rates, early lapses, and up to three borrowers whose claims end each other's covers."""
    rng = np.random.default_rng(2)
    terms = {"mortality": 0.15, "lapse": 0.2, "cooling_off_days": 45, "clawback_months": 18}
    by_age = {"premium_basis": "attained_age", "premium_rates": 1.1 ** np.arange(121)}
    cells = [
        terms | by_age | {"claim_ends": "policy", "exclusion_days": 100},
        terms | {"cover": "accidental_death", "incidence": 0.05, "claim_ends": "policy"},
        terms | {"cover": "permanent_disability", "incidence": 0.2, "claim_ends": "policy"},
        terms | {"cover": "critical_illness", "incidence": 0.3, "claim_ends": "insured"},
        terms | {"cover": "unemployment", "incidence": 0.3, "claim_ends": "cover"},
        terms | DISABILITY | {"refund_rate": 0.5},
    ]
    covers = []
    for policy in range(25):
        start = date(2024, 10, 1) + timedelta(int(rng.integers(550)))
        loan = {"loan_amount": 5000.0, "loan_rate": 0.06, "loan_term_months": 48, "policy": policy}
        loan |= {"start_date": start, "last_day": start + timedelta(1400), "benefit_amount": np.nan}
        loan |= {"premium_months": rng.choice([0, 1, 6]), "linear": policy % 3 == 0}
        loan |= {"balloon_amount": 2000.0 * (policy % 3 == 1)}
        for person in range(rng.integers(1, 4)):
            life = {"person_id": 3 * policy + person, "insured_share": rng.choice([1, 1, 0.5])}
            covers += [loan | life | {"cell": cell} for cell in range(6) if rng.random() < 0.6]
    return Book(cells, covers, halving(4, max_benefit_months=12), date(2025, 9, 30))


@pytest.mark.parametrize("years_later", [0, 1])
@pytest.mark.parametrize("make_book", [awkward_book, joint_book])
def test_with_the_options_off_the_mean_is_the_deterministic_projection(make_book, years_later):
    book = make_book()
    p, levers = book.projection(), Levers.neutral(len(book.cells))
    projected = future_flows(
        Covers.from_frame(book.covers), p.terms, p.rates, levers, book.valuation, years_later
    )
    projected["month"] -= month_of(book.valuation) + 1
    expected = expected_flows(projected, book.patterns, book.cells.index.to_numpy(), book.model())
    got = book.simulate(6000, years_later=years_later)

    # By segment; then by year, while enough covers are left for a mean to be near normal.
    errors = []
    for simulated, mean in (
        (got.premiums, expected.premiums),
        (got.claims[..., : state.RESERVES], expected.claims[..., : state.RESERVES]),
    ):
        simulated, mean = simulated.swapaxes(0, 1), mean[:, 0]
        errors.append(errors_from(mean.sum(1), simulated.sum(2)))
        errors.append(errors_from(mean.sum(0)[:4], simulated.sum(1)[:, :4]))
    errors = np.concatenate([e.ravel() for e in errors])
    assert np.abs(errors).max() < 4
    assert np.median(np.abs(errors)) < 1.5


def test_a_death_only_book_has_the_binomial_variance():
    flows = Book([{"mortality": 0.05}], [{}] * 1000).simulate(8000, months=12)
    deaths = total(flows.claims, state.INCURRED)
    assert deaths.mean() == pytest.approx(50, abs=3 * (47.5 / 8000) ** 0.5)
    # Poisson deaths, with a variance of 50, would fail.
    assert deaths.var(ddof=1) == pytest.approx(47.5, abs=2.5 * 47.5 * (2 / 8000) ** 0.5)


def test_the_covers_of_a_life_share_its_death_and_its_lapse():
    cell = {"mortality": 0.1, "lapse": 0.2}
    covers = [TEN_YEARS | {"cell": c, "person_id": n} for n in range(20) for c in (0, 1, 2)]
    flows = Book([cell, cell, cell | DISABILITY], covers).simulate(200)
    assert np.array_equal(flows.claims[0], flows.claims[1])
    assert np.array_equal(flows.premiums[0], flows.premiums[2])
    assert total(flows.premiums, state.EARNED).std() > 0


def test_on_each_path_a_joint_loan_is_repaid_once_by_its_first_claim():
    cells = [{"cover": cover, "mortality": 0.05} for cover in ("death", "permanent_disability")]
    cells = [cell | {"incidence": 0.03, "claim_ends": "policy"} for cell in cells]
    covers = [TEN_YEARS | {"cell": c, "person_id": n, "policy": 0} for n in (0, 1) for c in (0, 1)]
    claims = total(Book(cells, covers).simulate(4000).claims, state.INCURRED)
    assert claims.mean() == pytest.approx(1 - (0.95 * (1 - 0.03 / 12) ** 12) ** 20, abs=0.02)
    assert (claims > 1).mean() < 0.01  # two claims in one month


def test_an_accidental_death_is_one_of_the_deaths():
    cells = [{"mortality": 0.3}, {"mortality": 0.3, "cover": "accidental_death", "incidence": 0.1}]
    flows = Book(cells, [{"cell": c, "person_id": 0} for c in (0, 1)]).simulate(1000)
    deaths, accidents = flows.claims[:, :, 0, state.INCURRED]
    assert (accidents <= deaths).all()
    assert 0 < accidents.sum() < deaths.sum()


def test_a_life_counts_once_however_many_covers_it_has():
    covers = [TEN_YEARS | {"person_id": 0}] * 3
    flows = Book([DISABILITY | {"lapse": 0.2}], covers).simulate(4000)
    assert flows.lives.max() == 1
    assert (
        np.abs(errors_from(0.8 ** np.arange(1, 10), flows.lives[:, :9, state.IN_FORCE])).max() < 3.5
    )


def test_a_path_is_the_same_in_any_shard_and_any_batch():
    book = awkward_book()
    options = {"one_claim_at_a_time": True, "claim_lapse_cap": 0.5}
    whole = book.simulate(40, **options)
    odd = book.covers["person_id"] % 2 == 1
    halves = [book.simulate(range(30, 40), rows=rows, **options) for rows in (odd, ~odd)]
    assert halves[0].claims + halves[1].claims == pytest.approx(whole.claims[:, 30:])
    assert halves[0].premiums + halves[1].premiums == pytest.approx(whole.premiums[:, 30:])
    assert not np.allclose(book.simulate(40, seed=1, **options).claims, whole.claims)


def test_a_cover_on_claim_starts_no_other_and_the_frequency_holds():
    book = Book([DISABILITY], [TEN_YEARS], lasting(12))
    free, single = (book.simulate(20_000, one_claim_at_a_time=on) for on in (False, True))
    assert free.claims[0, :, :, state.HANDLED].max() > 2
    assert single.claims[0, :, :, state.HANDLED].max() == 1
    # Once the start is forgotten: 0.3 claims a year, each a year long.
    assert single.claims[0, :, 4:9, state.HANDLED].mean() == pytest.approx(0.3, rel=0.02)
    assert single.lives[:, 4:9, state.ON_CLAIM].mean() == pytest.approx(0.3, rel=0.02)


def test_a_claim_open_at_the_close_starts_on_claim_and_runs_off_its_reserve():
    claim = {"open_month": 20, "open_last": 140, "open_entry_age": 40, "open_amount": 1000.0}
    flows = Book([{"cover": "disability"}], [TEN_YEARS | claim], halving(12)).simulate(20_000)
    on_claim, invalid = flows.lives[:, :2, state.ON_CLAIM], flows.lives[:, :2, state.INVALID]
    # At 32 months half are left; at 44 a quarter, who have been invalids since the 36th.
    assert on_claim.mean(axis=0) == pytest.approx([0.5, 0], abs=0.01)
    assert invalid.mean(axis=0) == pytest.approx([0, 0.25], abs=0.01)
    surprise = total(flows.claims, state.INCURRED)
    assert abs(errors_from(0, surprise)) < 3
    assert surprise.min() > -1000
    # An exponential duration has a standard deviation as large as its mean.
    assert surprise.std() == pytest.approx(1000, rel=0.06)
    assert np.abs(errors_from(0, flows.claims[0, :, :6, state.RESERVES])).max() < 3.5


def test_reserves_hold_what_is_still_to_pay_and_what_is_not_yet_reported():
    cells = [
        {"cover": "disability", "incidence": 1.2},
        {"cover": "critical_illness", "incidence": 1.2},
    ]
    covers = [TEN_YEARS | {"cell": c} for c in (0, 1)] * 10
    book = Book(cells, covers, lasting(6), reported={"critical_illness": np.array([0.2, 0.7])})
    reserves = book.simulate(3000).claims[:, :, 2, state.RESERVES].T
    # A claim a month on each: 5.5 + 4.5 + ... + 0.5 months of benefit, and 0.8 + 0.3 lump sums.
    assert np.abs(errors_from(np.array([18, 1.1]), reserves)).max() < 3


def test_after_a_claim_lapses_follow_the_months_claimed_and_healthy():
    claim = {"open_month": 19, "open_last": 140, "open_entry_age": 40, "open_amount": 0.0}
    book = Book([{"cover": "disability", "lapse": 0.01}], [TEN_YEARS | claim], lasting(24))
    in_force = book.simulate(60_000, claim_lapse_cap=0.2).lives[:, 0, state.IN_FORCE]
    # The claim ends in May after 24 months. Yearly rates are then 24 / (h² + 1) percent, within 1
    # and 20.
    yearly = np.array([1] * 5 + [20, 12, 4.8, 2.4, 24 / 17, 1, 1]) / 100
    assert abs(errors_from(np.prod((1 - yearly) ** (1 / 12)), in_force)) < 3
    assert book.simulate(5000).lives[:, 0, state.IN_FORCE].mean() == pytest.approx(0.99, abs=0.005)


def test_each_earlier_claim_makes_the_next_cheaper_to_handle():
    book = Book([{"cover": "hospitalisation", "incidence": 2.0}], [{"past_claims": 1}])
    count = total(book.simulate(100).claims, state.HANDLED)
    handled = total(book.simulate(100, repeat_claim_saving=0.5).claims, state.HANDLED)
    assert count.max() > 2
    assert handled == pytest.approx(1 - 0.5**count)  # 1/2 + 1/4 + ...


@pytest.mark.parametrize("kind", ["ED", "EM", "RD", "RM"])
def test_spells_are_paid_on_average_what_the_projection_pays(kind):
    benefits = halving(3, deferred_days=60, deferred_type=kind, max_benefit_months=12)
    spells = Spells.of([benefits])
    projected = np.cumsum(benefits.by_calendar_month(np.array([40]))[0])
    assert spells.expected[spells.row[0, 40]] == pytest.approx(projected)
    assert spells.final.max() <= 12


def test_draws_of_neighbouring_lives_and_paths_are_uniform_and_unrelated():
    lives = [np.uint64(child(root_key(0), life)) for life in range(100)]
    u = np.array([[uniform(np.uint64(child(life, p)), 0) for p in range(100)] for life in lives])
    assert stats.kstest(u.ravel(), "uniform").pvalue > 0.01
    for one, next_one in ((u[1:], u[:-1]), (u[:, 1:], u[:, :-1])):
        assert abs(np.corrcoef(one.ravel(), next_one.ravel())[0, 1]) < 0.03


def test_the_search_agrees_with_numpy():
    for size in range(9):
        rising = np.arange(size) // 2 * 1.0
        for level in np.arange(-1, 5, 0.5):
            assert first_above(rising, level) == np.searchsorted(rising, level, side="right")
