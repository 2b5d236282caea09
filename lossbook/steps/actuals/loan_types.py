"""Classifying a close's loans as mortgage or consumer, and measuring the classifier's accuracy."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.loan_types import (
    FEATURES,
    Confusion,
    Forest,
    Rule,
    amount_scale,
    estimate_mortgage_share,
    fit_forest,
    shared_features,
)
from lossbook.loan_types.rule import CONSUMER_MAX_EUROS
from lossbook.loan_types.scores import TYPES
from lossbook.steps.extracts.exchange_rates import closing_rates

BATCH_COVERS = 2_000_000
#: The forest is reported as worse than the rule when its accuracy is lower by this much.
ACCURACY_MARGIN = 0.01

_POLICIES_HAVE = "policy has", "policies have"


@dataclass(frozen=True)
class Training:
    """The labelled loans, and the forest fitted to them if one was needed and labels sufficed."""

    labelled: pd.DataFrame
    forest: Forest | None
    amount_scale: float


def classify_loans(close: Close) -> list[Finding]:
    """Write `loan_types` and the classifier's marts."""
    close.execute(f"CREATE OR REPLACE TEMP TABLE policy_loans AS\n{statement('policy_loans')}")
    rule = _rule(close)
    training = _train(close, rule)
    _predict(close, training.forest, rule)
    close.build("loan_types", method="model" if training.forest else "rule")
    close.build("loan_type_sources")
    scores = _validate(close, training, rule)
    findings = _findings(close, training, rule, scores)
    close.execute("DROP TABLE policy_loans; DROP TABLE predicted_loan_types")
    return findings


def _rule(close: Close) -> Rule:
    settings = close.settings.loan_types
    legal_limit = CONSUMER_MAX_EUROS * closing_rates(close).get("EUR", np.inf)
    return Rule(settings.consumer_max_amount or legal_limit, settings.consumer_max_months)


def _train(close: Close, rule: Rule) -> Training:
    settings, seed = close.settings.loan_types, close.settings.seed
    own, unlabelled, outside = (
        close.query(sample, labelled=labelled, seed=seed, size=settings.max_labels)
        for sample, labelled in [
            ("policy_loan_sample", True),
            ("policy_loan_sample", False),
            ("outside_loan_sample", True),
        ]
    )
    scale = 1.0
    if settings.rescale_amounts and len(outside) and len(unlabelled):
        share = settings.mortgage_share
        if share is None:
            share = estimate_mortgage_share(outside, unlabelled, rule)
        scale = amount_scale(outside, unlabelled["loan_amount"].mean(), share)
        outside["loan_amount"] *= scale
    labelled = pd.concat([own, outside], ignore_index=True).astype({"mortgage": bool})
    persons = np.bincount(labelled.groupby("person")["mortgage"].first(), minlength=2)
    if unlabelled.empty or persons.min() < settings.min_labels:
        return Training(labelled, None, scale)
    features = shared_features(labelled, unlabelled)
    return Training(labelled, fit_forest(labelled, features, settings, seed), scale)


def _predict(close: Close, forest: Forest | None, rule: Rule) -> None:
    batches = []
    for first in range(0, close.count("policies") + 1, BATCH_COVERS):
        loans = close.execute(
            f"SELECT cover_id, {', '.join(FEATURES)} FROM policy_loans "
            "WHERE loan_type IS NULL AND cover_id >= $first AND cover_id < $end",
            first=first,
            end=first + BATCH_COVERS,
        ).df()
        if forest and len(loans):
            probability = forest.mortgage_probability(loans)
            mortgage = probability > 0.5
        else:
            probability, mortgage = np.full(len(loans), np.nan), rule.is_mortgage(loans)
        batches.append(
            loans[["cover_id"]].assign(mortgage=mortgage, mortgage_probability=probability)
        )
    close.write("predicted_loan_types", pd.concat(batches))


def _validate(close: Close, training: Training, rule: Rule) -> dict[str, Confusion]:
    """Score the forest and the rule on the same loans, none of which the forest has seen."""
    forest = training.forest
    test = training.labelled[forest.held_out] if forest else training.labelled
    predictions = {"model": forest.mortgage_probability(test) > 0.5} if forest else {}
    predictions["rule"] = rule.is_mortgage(test)
    scores = {
        method: Confusion.of(test["mortgage"].to_numpy(), predicted)
        for method, predicted in predictions.items()
    }
    limit = f"amount over {rule.max_amount:,.0f} or " if np.isfinite(rule.max_amount) else ""
    parameters = {"rule": f"mortgage if {limit}term over {rule.max_months} months"}
    if forest:
        model = forest.model
        parameters["model"] = (
            f"{model.n_estimators} trees, depth {model.max_depth}, "
            f"{model.max_features} features a split, leaves of {model.min_samples_leaf} or more"
        )
    validation = [
        {
            "method": method,
            "parameters": parameters[method],
            "training_count": len(training.labelled) - len(test) if method == "model" else 0,
            "test_count": len(test),
            "accuracy": score.accuracy,
            "mortgage_recall": score.recall("mortgage"),
            "consumer_recall": score.recall("consumer"),
            "amount_scale": training.amount_scale,
        }
        for method, score in scores.items()
    ]
    close.write("loan_type_validation", pd.DataFrame(validation))
    confusion = [
        {"method": method, "given_type": TYPES[i], "predicted_type": TYPES[j], "loan_count": count}
        for method, score in scores.items()
        for (i, j), count in np.ndenumerate(score.counts)
    ]
    close.write("loan_type_confusion", pd.DataFrame(confusion))
    importances = pd.Series(forest.importances if forest else {}, dtype=float, name="importance")
    close.write(
        "loan_type_importances",
        importances.rename_axis("feature").reset_index().astype({"feature": "str"}),
    )
    return scores


def _findings(
    close: Close, training: Training, rule: Rule, scores: dict[str, Confusion]
) -> list[Finding]:
    guessed = close.count("predicted_loan_types")
    conflicting = close.value("SELECT count(*) FROM policy_loans WHERE conflicting")
    found = {}
    if conflicting:
        found["conflicting_loan_types"] = (
            f"{counted(conflicting, *_POLICIES_HAVE)} rows of both loan types. "
            "The first row's is used."
        )
    if training.forest:
        accuracy, baseline = scores["model"].accuracy, scores["rule"].accuracy
        found["loan_type_by_model"] = (
            f"{counted(guessed, *_POLICIES_HAVE)} no loan type, so the random forest decides. "
            "It is right for "
            f"{accuracy:.1%} of the labelled loans kept out of its training, and the rule on "
            f"amount and term for {baseline:.1%}."
        )
        if accuracy < baseline - ACCURACY_MARGIN:
            found["loan_type_by_model"] += " Check the labels, or set loan_types.search."
    elif guessed:
        found["loan_type_by_rule"] = (
            f"{counted(guessed, *_POLICIES_HAVE)} no loan type, and fewer than "
            f"{close.settings.loan_types.min_labels} borrowers of one type or the other have a "
            "label, so the rule on amount and term decides. Label some, give the schemes a "
            "loan_type, or add a loans extract."
        )
        if not np.isfinite(rule.max_amount):
            found["loan_type_by_rule"] += (
                " Only the term was used: set fx.EUR or loan_types.consumer_max_amount."
            )
    return [
        Finding(
            "policies",
            name,
            message,
            row_count=conflicting if name == "conflicting_loan_types" else guessed,
        )
        for name, message in found.items()
    ]
