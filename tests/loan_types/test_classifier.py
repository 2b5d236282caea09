import numpy as np
import pandas as pd
import pytest

from lossbook.loan_types import (
    Confusion,
    Rule,
    amount_scale,
    estimate_mortgage_share,
    fit_forest,
    shared_features,
)
from lossbook.settings.loan_types import LoanTypeSettings

pytestmark = pytest.mark.quick


QUICK = LoanTypeSettings(trees=20)


def loans(mortgage, amount=10_000.0, months=60.0, **more):
    columns = {"mortgage": mortgage, "loan_amount": amount, "loan_term_months": months}
    return pd.DataFrame(columns | more)


def test_the_rule_calls_a_large_or_long_loan_a_mortgage():
    some = loans(True, [75_000, 75_001, 5_000, 5_000], [84, 12, 85, np.nan])
    assert Rule().is_mortgage(some).tolist() == [False, True, True, False]


def test_scores_by_hand():
    score = Confusion.of(np.array([True, True, True, False]), np.array([True, True, False, False]))
    assert score.counts.tolist() == [[1, 0], [1, 2]]
    assert (score.accuracy, score.recall("mortgage"), score.recall("consumer")) == (0.75, 2 / 3, 1)


def test_amounts_are_scaled_at_the_books_mortgage_share():
    sample = loans([True, True, True, False], [200_000, 200_000, 200_000, 10_000])
    assert amount_scale(sample, 58_000, mortgage_share=0.1) == pytest.approx(2)


def test_the_mortgage_share_allows_for_long_consumer_loans():
    sample = loans([True] * 5 + [False] * 5, months=[240] * 5 + [120] + [48] * 4)
    book = loans(False, months=[200] * 6 + [36] * 4)
    assert estimate_mortgage_share(sample, book, Rule()) == pytest.approx(0.5)


def test_a_feature_that_one_side_lacks_is_not_used():
    labelled = loans([True, False], loan_rate=[0.02, np.nan], entry_age=40, male=1)
    unlabelled = loans([True], loan_rate=0.03, entry_age=np.nan, male=0)
    assert shared_features(labelled, unlabelled) == ["male", "loan_amount", "loan_term_months"]


def test_validation_cannot_be_passed_by_remembering_persons():
    rng = np.random.default_rng(0)
    persons = loans(rng.random(400) < 0.5, rng.random(400), person=np.arange(400))
    labelled = pd.concat([persons] * 4, ignore_index=True)
    forest = fit_forest(labelled, ["loan_amount"], QUICK)
    test = labelled[forest.held_out]
    assert len(test) == 400
    assert ((forest.mortgage_probability(test) > 0.5) == test["mortgage"]).mean() < 0.65


def test_the_search_prefers_simple_trees_on_noisy_labels(monkeypatch):
    monkeypatch.setattr("lossbook.loan_types.forest.SEARCH_TREES", 5)
    rng = np.random.default_rng(0)
    amount = rng.random(1200)
    labelled = loans((amount > 0.5) ^ (rng.random(1200) < 0.25), amount, person=np.arange(1200))
    model = fit_forest(labelled, ["loan_amount"], LoanTypeSettings(trees=5, search=True)).model
    assert (model.max_depth, model.min_samples_leaf) != (20, 1)


def test_real_mortgages_are_told_from_real_consumer_loans(public_cases):
    real = pd.read_csv(public_cases / "loans.csv")
    real = real.assign(mortgage=real["loan_type"] == "mortgage", person=real.index)
    forest = fit_forest(real, shared_features(real, real), QUICK)
    test = real[forest.held_out]
    assert ((forest.mortgage_probability(test) > 0.5) == test["mortgage"]).mean() > 0.99
