"""The random forest. scikit-learn is imported only when one is fitted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lossbook.core.arrays import Bools, Floats
from lossbook.settings.loan_types import LoanTypeSettings

FEATURES = ("male", "entry_age", "birth_year", "loan_amount", "loan_term_months", "loan_rate")
TEST_SHARE = 0.25
#: A side has a feature if it is known for this share of its loans.
KNOWN_SHARE = 0.5
SEARCH_TREES = 50
SEARCH_FOLDS = 3


@dataclass(frozen=True)
class Forest:
    model: Any
    features: list[str]
    #: For each labelled loan, whether it was kept out of training.
    held_out: Bools

    def mortgage_probability(self, loans: pd.DataFrame) -> Floats:
        # Threads add up the trees' votes in any order; rounding keeps the result repeatable.
        return self.model.predict_proba(_matrix(loans, self.features))[:, 1].round(9)

    @property
    def importances(self) -> dict[str, float]:
        """Each feature's share of the fall in impurity."""
        return dict(zip(self.features, self.model.feature_importances_, strict=True))


def shared_features(labelled: pd.DataFrame, unlabelled: pd.DataFrame) -> list[str]:
    """The features known for mortgages, for consumer loans and for the loans to classify.

    A feature that only one type has would teach the forest which file a loan came from.
    """
    sides = [labelled[labelled["mortgage"]], labelled[~labelled["mortgage"]], unlabelled]
    return [
        feature
        for feature in FEATURES
        if all(feature in side and side[feature].notna().mean() >= KNOWN_SHARE for side in sides)
    ]


def hold_out(labelled: pd.DataFrame, seed: int) -> Bools:
    """A quarter of the persons of each loan type, with all their loans."""
    persons = labelled.groupby("person")["mortgage"].first()
    chosen = persons.groupby(persons).sample(frac=TEST_SHARE, random_state=seed)
    return labelled["person"].isin(chosen.index).to_numpy()


def fit_forest(
    labelled: pd.DataFrame,
    features: Sequence[str],
    settings: LoanTypeSettings | None = None,
    seed: int = 0,
) -> Forest:
    """Train on three quarters of the persons, and keep the others for validation."""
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
