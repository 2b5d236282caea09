from collections import Counter, defaultdict
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lossbook.contracts.arrays import Covers, Terms
from lossbook.core.timescale import month_of, position
from lossbook.projection import actual_flows, groups, project
from lossbook.projection import threads as batching
from lossbook.projection.actuals import past_flows
from lossbook.projection.cluster import ProjectionJob
from lossbook.projection.levers import Levers
from lossbook.projection.rates import Rates
from lossbook.projection.run_off import future_flows
from lossbook.projection.sales_years import years_are_alike
from lossbook.projection.together import project_together
from tests.projection import literal
from tests.projection.awkward import (
    BY_AGE,
    LAPSE,
    SELECTION,
    TERMS,
    VALUATION,
    arrays,
    awkward_covers,
    basis,
    frames,
    joint_policies,
    some_covers,
)


def literal_rates(trend):
    return {
        "mortality": lambda x, y, year: BY_AGE[x] * SELECTION[y] * (1 + trend) ** (year - 2025),
        "incidence": lambda x, y, year: (
            BY_AGE[x] ** 0.5 * SELECTION[y] * (1 - trend) ** (year - 2025)
        ),
        "lapse": lambda y: LAPSE[y],
        "k_death": 1.3,
        "k": 0.7,
        "claim_months": 4.25,
    }


def assert_flows(got, expected):
    rows = {(row["segment"], row["month"]): row for row in got.to_dict("records")}
    for segment, months in enumerate(expected):
        for month, flows in months.items():
            row = rows.pop((segment, month), {})
            assert {name: row.get(name, 0) for name in flows} == pytest.approx(
                {name: float(value) for name, value in flows.items()}, rel=1e-9, abs=1e-8
            )
    assert not rows


@given(some_covers)
def test_actuals_follow_the_documented_arithmetic(covers):
    got = past_flows(*arrays(covers), VALUATION)
    assert_flows(got, [literal.actuals(c, VALUATION) for c in covers])


@given(some_covers, st.sampled_from([0, -0.02]))
def test_the_run_off_follows_the_documented_arithmetic(covers, trend):
    inputs = Rates.from_basis(basis(trend), len(covers)), Levers.neutral(len(covers))
    got = future_flows(*arrays(covers), *inputs, VALUATION)
    assert_flows(got, [literal.projection(c, VALUATION, literal_rates(trend)) for c in covers])


@settings(max_examples=30)
@given(st.lists(awkward_covers((2025, 2025)), min_size=3, max_size=6))
def test_new_business_repeats_a_cover_from_its_issue_whatever_became_of_it(covers):
    inputs = Rates.from_basis(basis(0.01), len(covers)), Levers.neutral(len(covers))
    got = future_flows(*arrays(covers), *inputs, VALUATION, years_later=2)
    assert_flows(got, [literal.projection(c, VALUATION, literal_rates(0.01), 24) for c in covers])


@settings(max_examples=60)
@given(joint_policies(), st.sampled_from([0, 1]))
def test_claims_that_end_cover_follow_the_documented_arithmetic(covers, years):
    inputs = Rates.from_basis(basis(0.01), len(covers)), Levers.neutral(len(covers))
    got = future_flows(*arrays(covers), *inputs, VALUATION, years)
    rates = literal_rates(0.01)
    expected = [
        literal.projection(c, VALUATION, rates, 12 * years, [o for o in covers if o is not c])
        for c in covers
    ]
    assert_flows(got, expected)


@settings(max_examples=40)
@given(some_covers | joint_policies(), st.sampled_from([0, 1]), st.sampled_from([0, 1, 3, 8, 17]))
def test_a_projection_that_stops_early_has_the_same_months_until_then(covers, years, months):
    last, rates = month_of(VALUATION) + months, literal_rates(0.01)
    if years:
        covers = [c for c in covers if c["start_date"].year == 2025]
        assume(covers)
    inputs = Rates.from_basis(basis(0.01), len(covers)), Levers.neutral(len(covers), last)
    got = future_flows(*arrays(covers), *inputs, VALUATION, years)
    expected = []
    for c in covers:
        others = [o for o in covers if o is not c and "policy" in o]
        whole = literal.projection(c, VALUATION, rates, 12 * years, others)
        expected.append({month: flows for month, flows in whole.items() if month <= last})
    assert_flows(got, expected)


@settings(max_examples=25)
@given(some_covers)
def test_a_cover_counts_in_full_under_each_of_its_values(covers):
    values = np.tile([2, 0], (len(covers), 1))
    inputs = Rates.from_basis(basis(), len(covers)), Levers.neutral(len(covers))
    past = past_flows(*arrays(covers), VALUATION, values=values)
    future = future_flows(*arrays(covers), *inputs, VALUATION, values=values)
    for value in (0, 2):
        assert_flows(past[past["value"] == value], [literal.actuals(c, VALUATION) for c in covers])
        assert_flows(
            future[future["value"] == value],
            [literal.projection(c, VALUATION, literal_rates(0)) for c in covers],
        )


@settings(max_examples=25)
@given(joint_policies(), st.sampled_from([0, 0.01]), st.sampled_from([20, 1200]))
def test_each_year_of_sales_is_projected_at_its_own_volume_and_rates(covers, trend, months):
    # Sold in the last twelve months, as the covers that new business repeats are.
    assume(all(VALUATION.replace(year=2024) < c["start_date"] <= VALUATION for c in covers))
    volumes = np.outer([0.5, 0, 3], np.arange(len(covers)))
    (sold, terms), last = arrays(covers), month_of(VALUATION) + months
    inputs = Rates.from_basis(basis(trend), len(covers)), Levers.neutral(len(covers), last)
    job = ProjectionJob(terms, *inputs, VALUATION, list(volumes))
    assert years_are_alike(job) == (trend == 0)
    expected = [defaultdict(Counter) for _ in covers]
    for (year, cell), volume in np.ndenumerate(volumes):
        others = covers[:cell] + covers[cell + 1 :]
        sale = literal.projection(
            covers[cell], VALUATION, literal_rates(trend), 12 * year + 12, others
        )
        for month, flows in sale.items():
            if volume and month <= last:
                expected[cell][month].update({name: volume * float(x) for name, x in flows.items()})
    assert_flows(project_together([job], [sold])[0], expected)


@settings(max_examples=50)
@given(some_covers)
def test_over_its_life_a_cover_earns_what_is_written_less_refunds(covers):
    frame, cells = frames(covers)
    flows = [actual_flows(frame, cells, VALUATION), project(frame, cells, basis(), VALUATION)]
    life = pd.concat(flows).drop(columns="month").groupby("segment").sum()
    assert life["written_premium"].min() > 0
    net = life["written_premium"] - life["refunds"]
    assert life["earned_premium"].tolist() == pytest.approx(net.tolist())


def many_covers(count):
    random = np.random.default_rng(1)
    start = np.datetime64("2020-01-01") + random.integers(0, 2000, count)
    covers = pd.DataFrame(
        {
            "cell": random.integers(0, 2, count),
            "birth_date": start - random.integers(7000, 22_000, count),
            "start_date": start,
            "last_day": start + random.integers(100, 5000, count),
            "premium_months": random.choice([0, 1, 3, 12], count),
            "premium": random.uniform(5, 500, count),
            "benefit_amount": 1000.0,
        }
    )
    terms = dict(zip(TERMS, ["death", "level", 78, 1, 0], strict=True))
    return covers, pd.DataFrame({"cell": [0, 1], "segment": 0, **terms})


def test_the_number_of_threads_changes_nothing(monkeypatch):
    covers, cells = many_covers(3 * batching.BATCH_COVERS)
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(batching, "thread_count", lambda n=threads: n)
        results.append(project(covers, cells, basis(), VALUATION))
    pd.testing.assert_frame_equal(*results, check_exact=True)


def test_covers_projected_together_add_up_to_the_same_projected_apart():
    covers, cells = many_covers(2 * batching.BATCH_COVERS)
    whole = project(covers, cells, basis(), VALUATION)
    parts = [project(part, cells, basis(), VALUATION) for part in (covers[:7], covers[7:])]
    added = pd.concat(parts).groupby(["segment", "month"], as_index=False).sum()
    pd.testing.assert_frame_equal(whole, added, rtol=1e-10)


@pytest.mark.parametrize("totals_at_once", [4, 12, 2000])
def test_flows_by_value_are_those_of_the_covers_that_have_it(monkeypatch, totals_at_once):
    monkeypatch.setattr(groups, "TOTALS_AT_ONCE", totals_at_once)
    frame, cells = many_covers(60 if totals_at_once == 4 else 3 * batching.BATCH_COVERS)
    covers, terms = Covers.from_frame(frame), Terms.from_frame(cells.assign(segment=[0, 1]))
    job = ProjectionJob(terms, Rates.from_basis(basis(), 2), Levers.neutral(2), VALUATION)
    values = np.column_stack([covers.birth_date % 3, covers.start_date % 2])
    for by_value, whole in [
        (groups.past_by_value, lambda own: past_flows(own, terms, VALUATION)),
        (groups.future_by_value, job.run),
    ]:
        parts = pd.concat(by_value(job, covers, values)).groupby(["breakdown", "value"])
        assert parts.ngroups == 5
        for (breakdown, value), rows in parts:
            expected = whole(covers.take(values[:, breakdown] == value))
            got = rows[expected.columns].groupby(["segment", "month"], as_index=False).sum()
            pd.testing.assert_frame_equal(got, expected, rtol=1e-9, atol=1e-6)


def test_no_covers_give_no_flows():
    covers, cells = many_covers(0)
    assert project(covers, cells, basis(), VALUATION).empty
    assert actual_flows(covers, cells, VALUATION).empty


def test_a_cover_that_ends_before_it_starts_is_refused():
    covers, cells = many_covers(1)
    with pytest.raises(ValueError, match="start_date <= last_day"):
        project(covers.assign(last_day=date(2001, 1, 1)), cells, basis(), VALUATION)


def test_every_day_of_three_centuries_has_its_30e360_position():
    days = pd.date_range("1850-01-01", "2150-12-31")
    expected = 360 * days.year + 30 * (days.month - 1) + np.minimum(days.day, 30) - 1
    assert np.array_equal(position(days.to_numpy("datetime64[D]").astype(int)), expected)
