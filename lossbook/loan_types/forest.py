"""The random forest. scikit-learn is imported only when one is fitted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lossbook.core.arrays import Bools, Floats
from lossbook.settings.loan_types import LoanTypeSettings

#: The columns that the classifier can use. `male` is 1 or 0, and `loan_rate` a yearly fraction.
FEATURES = ("male", "entry_age", "birth_year", "loan_amount", "loan_term_months", "loan_rate")
TEST_SHARE = 0.25
#: A feature is used only if it is known for at least this share of each group of loans.
MIN_KNOWN_SHARE = 0.5
SEARCH_TREES = 50
SEARCH_FOLDS = 3


@dataclass(frozen=True)
class Forest:
    """A fitted classifier of loans, as `fit_forest` returns it.

    `model` is scikit-learn's `RandomForestClassifier`, and `features` the columns that it reads.
    """

    model: Any
    features: list[str]
    #: For each labelled loan, whether it was kept out of training.
    held_out: Bools

    def mortgage_probability(self, loans: pd.DataFrame) -> Floats:
        """The probability that each loan is a mortgage. `loans` has the columns `features`."""
        # Threads add up the trees' votes in any order; rounding keeps the result repeatable.
        return self.model.predict_proba(_matrix(loans, self.features))[:, 1].round(9)

    @property
    def importances(self) -> dict[str, float]:
        """By feature, its share of the forest's total decrease in impurity (Gini importance)."""
        return dict(zip(self.features, self.model.feature_importances_, strict=True))


def shared_features(labelled: pd.DataFrame, unlabelled: pd.DataFrame) -> list[str]:
    """The `FEATURES` known for at least half of each of three groups of loans.

    The groups are the mortgages of `labelled`, its consumer loans, and the `unlabelled` loans to
    classify. A feature that only one type has would teach the forest which file a loan came from.

    >>> labelled = pd.DataFrame(
    ...     {"mortgage": [True, False], "loan_amount": [2e5, 8e3], "loan_rate": [0.02, None]}
    ... )
    >>> shared_features(labelled, pd.DataFrame({"loan_amount": [5e4], "loan_rate": [0.03]}))
    ['loan_amount']
    """
    groups = [labelled[labelled["mortgage"]], labelled[~labelled["mortgage"]], unlabelled]
    return [
        feature
        for feature in FEATURES
        if all(
            feature in group and group[feature].notna().mean() >= MIN_KNOWN_SHARE
            for group in groups
        )
    ]


def hold_out(labelled: pd.DataFrame, seed: int) -> Bools:
    """The test set, as a mask: a quarter of the persons of each type, with all their loans."""
    persons = labelled.groupby("person")["mortgage"].first()
    chosen = persons.groupby(persons).sample(frac=TEST_SHARE, random_state=seed)
    return labelled["person"].isin(chosen.index).to_numpy()


def fit_forest(
    labelled: pd.DataFrame,
    features: Sequence[str],
    settings: LoanTypeSettings | None = None,
    seed: int = 0,
) -> Forest:
    """Train a random forest to tell mortgages from consumer loans.

    `labelled` has a row per loan: `features`, `mortgage` (true or false) and `person`. The loans of
    a quarter of the persons are kept out of training for validation: see `Forest.held_out`.
    `settings` is `loan_types` of book.yaml, by default its defaults.

    >>> loans = pd.DataFrame({"person": range(40), "loan_amount": [8e3, 2e5] * 20})
    >>> loans["mortgage"] = loans["loan_amount"] > 75_000
    >>> forest = fit_forest(loans, ["loan_amount"], LoanTypeSettings(trees=10))
    >>> forest.mortgage_probability(pd.DataFrame({"loan_amount": [5e3, 3e5]})).tolist()
    [0.0, 1.0]
    >>> int(forest.held_out.sum())
    10
    """
    from sklearn.ensemble import RandomForestClassifier

    settings = settings or LoanTypeSettings()
    held_out = hold_out(labelled, seed)
    training = labelled[~held_out]
    parameters = {
        "max_depth": settings.depth,
        "max_features": min(settings.features_per_split, len(features)),
    }
    if settings.search:
        parameters = _search(training, features, seed)
    model = RandomForestClassifier(settings.trees, random_state=seed, n_jobs=-1, **parameters)
    model.fit(_matrix(training, features), training["mortgage"])
    return Forest(model, list(features), held_out)


def _search(training: pd.DataFrame, features: Sequence[str], seed: int) -> dict[str, int]:
    """The best depth, features per split and leaf size, by cross-validation grouped by person."""
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.model_selection import GridSearchCV, StratifiedGroupKFold

    grid = {
        "max_depth": [6, 12, 20],
        "max_features": sorted({min(count, len(features)) for count in (2, 4)}),
        "min_samples_leaf": [1, 10],
    }
    search = GridSearchCV(
        RandomForestClassifier(SEARCH_TREES, random_state=seed, n_jobs=-1),
        grid,
        cv=StratifiedGroupKFold(SEARCH_FOLDS),
        refit=False,
    )
    search.fit(_matrix(training, features), training["mortgage"], groups=training["person"])
    return dict(search.best_params_)


def _matrix(loans: pd.DataFrame, features: Sequence[str]) -> Any:
    return loans[list(features)].to_numpy(dtype=np.float32, na_value=np.nan)
