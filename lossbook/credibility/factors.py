"""Experience factors beside a scheme's multiplier: on lapses, and on claims by loan type.

Each is the mean of a gamma prior updated by Poisson counts, `(actual + c) / (expected + c /
prior)`: the prior weighs as much as `c` events.
"""

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import POLICY_YEARS
from lossbook.credibility.variances import sum_by

#: The weight `c` of each prior. It allows a standard deviation of about 20% for lapses and between
#: schemes, and 30% between loan types.
PRIOR_LAPSES, PRIOR_SCHEME_CLAIMS, PRIOR_CLAIMS = 25, 25, 10
#: A standard lapse rate of 0 counts as this force, so that experience can still raise it.
MIN_LAPSE_FORCE = 0.001
#: Factors that overlap are fitted in turn, this many times.
ROUNDS = 30


def lapse_factors(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Factors on the force of lapse: by country, loan type and policy year, and by scheme.

    `rows` has country, loan_type, scheme_id, policy_year, lapses and expected. The prior of a
    country and loan type is the standard rates, that of a policy year the year before, and that of
    a scheme its peers.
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
            shape = _policy_year_factors(actual.sum(axis=0), level @ expected, float(overall))
            level = _posterior(actual.sum(axis=1), expected @ shape, PRIOR_LAPSES)
        keys = {"country": country, "loan_type": loan_type}
        shapes.append(pd.DataFrame(keys | {"policy_year": range(POLICY_YEARS), "factor": shape}))
        levels.append(pd.DataFrame(keys | {"scheme_id": schemes, "factor": level}))
    if not shapes:
        none = rows[["country", "loan_type", "policy_year", "scheme_id"]].assign(factor=1.0)
        return none.drop(columns="scheme_id"), none.drop(columns="policy_year")
    return pd.concat(shapes, ignore_index=True), pd.concat(levels, ignore_index=True)


def loan_type_factors(rows: pd.DataFrame) -> pd.DataFrame:
    """`rows`, with each loan type's relative rate of claim split into `mix` and `factor`.

    `rows` has country, scheme_id, cover, loan_type, claims and expected_claims, once for each key.
    Mortgages claim less often than consumer loans and for far more, so one rate for both would
    overstate the cost. The gap is measured by cover over the whole book, allowing for each
    country's and scheme's own level. `mix` is the scheme's mean, and `factor` the loan type's
    against it.
    """
    country, scheme, kind = (
        rows.groupby(["cover", key]).ngroup().to_numpy()
        for key in ("country", "scheme_id", "loan_type")
    )
    actual, expected = (rows[c].to_numpy(float) for c in ["claims", "expected_claims"])

    def against(group: Ints, base: Floats, weight: float) -> Floats:
        return _posterior(sum_by(group, actual), sum_by(group, base), weight)[group]

    relative, own = np.ones((2, len(rows)))
    for _ in range(ROUNDS):
        base = expected * _ratio_within(country, actual, expected * relative * own)
        relative = against(kind, base * own, PRIOR_CLAIMS)
        own = against(scheme, base * relative, PRIOR_SCHEME_CLAIMS)
    mix = _ratio_within(scheme, expected * relative, expected, relative)
    return rows.assign(mix=mix, factor=relative / mix)


def _posterior(actual: Floats, expected: Floats, weight: float, prior: float = 1) -> Floats:
    return (actual + weight) / (expected + weight / prior)


def _policy_year_factors(actual: Floats, expected: Floats, prior: float) -> Floats:
    """A factor per policy year, each with the year before as its prior."""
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
