"""Factors on the standard rates that a scheme's one multiplier cannot carry.

Each is the mean of a gamma prior updated by Poisson counts,
`(actual + c) / (expected + c / prior)`: the prior weighs as much as `c` events.
"""

import numpy as np
import pandas as pd

from lossbook.arrays import Floats, Ints
from lossbook.basis import POLICY_YEARS
from lossbook.credibility.variances import sum_by

#: Priors that are right within about 20% for lapses, and 30% between loan types.
PRIOR_LAPSES, PRIOR_CLAIMS = 25, 10
#: A standard lapse rate of 0 counts as this force, so that experience can still raise it.
LEAST_LAPSE_FORCE = 0.001
#: Factors that overlap are fitted in turn, this many times.
ROUNDS = 30


def lapse_factors(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Factors on the force of lapse: by country, loan type and policy year, and by scheme.

    `rows` has country, loan_type, scheme_id, policy_year, lapses and expected. A country and loan
    type lean on the standard rates, a policy year on the one before, and a scheme on its peers.
    """
    shapes, levels = [], []
    for (country, loan_type), group in rows.groupby(["country", "loan_type"]):
        scheme, schemes = pd.factorize(group["scheme_id"], sort=True)
        actual, expected = np.zeros((2, len(schemes), POLICY_YEARS))
        np.add.at(actual, (scheme, group["policy_year"]), group["lapses"])
        np.add.at(expected, (scheme, group["policy_year"]), group["expected"])
        overall = _posterior(actual.sum(), expected.sum(), PRIOR_LAPSES)
        level = np.ones(len(schemes))
        for _ in range(ROUNDS):
            shape = _chained(actual.sum(axis=0), level @ expected, float(overall))
            level = _posterior(actual.sum(axis=1), expected @ shape, PRIOR_LAPSES)
        keys = {"country": country, "loan_type": loan_type}
        shapes.append(pd.DataFrame(keys | {"policy_year": range(POLICY_YEARS), "factor": shape}))
        levels.append(pd.DataFrame(keys | {"scheme_id": schemes, "factor": level}))
    if not shapes:
        none = rows[["country", "loan_type", "policy_year", "scheme_id"]].assign(factor=1.0)
        return none.drop(columns="scheme_id"), none.drop(columns="policy_year")
    return pd.concat(shapes, ignore_index=True), pd.concat(levels, ignore_index=True)


def loan_type_factors(rows: pd.DataFrame) -> Floats:
    """Share a scheme's claims between its loan types, leaving their expected total as it is.

    `rows` has scheme_id, cover, loan_type, claims and expected_claims, once for each key. Mortgages
    claim less often than consumer loans and for far more, so one rate for both would overstate the
    cost. The gap is measured within schemes that hold both, over the whole book, by cover.
    """
    scheme = rows.groupby(["scheme_id", "cover"]).ngroup().to_numpy()
    kind = rows.groupby(["cover", "loan_type"]).ngroup().to_numpy()
    mixed = np.bincount(scheme)[scheme] > 1
    actual, expected = (rows[c].to_numpy(float) * mixed for c in ["claims", "expected_claims"])
    relative = np.ones(len(rows))
    for _ in range(ROUNDS):
        fitted = expected * _ratio_within(scheme, actual, expected * relative)
        by_kind = _posterior(sum_by(kind, actual), sum_by(kind, fitted), PRIOR_CLAIMS)
        relative = by_kind[kind]
    return relative * _ratio_within(scheme, expected, expected * relative, 1 / relative)


def _posterior(actual: Floats, expected: Floats, weight: float, prior: float = 1) -> Floats:
    return (actual + weight) / (expected + weight / prior)


def _chained(actual: Floats, expected: Floats, prior: float) -> Floats:
    factors = []
    for events, base in zip(actual.tolist(), expected.tolist(), strict=True):
        prior = float(_posterior(events, base, PRIOR_LAPSES, prior)) if base else prior
        factors.append(prior)
    return np.array(factors)


def _ratio_within(
    group: Ints, top: Floats, bottom: Floats, otherwise: Floats | float = 0
) -> Floats:
    top, bottom = sum_by(group, top)[group], sum_by(group, bottom)[group]
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)
