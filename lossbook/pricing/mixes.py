"""Sensitivity to the business mix: other portfolios, as weights on the priced model points."""

import numpy as np
from scipy.optimize import brentq

from lossbook.core.arrays import Floats
from lossbook.pricing.keys import TenderError, errors_at_key, require_known
from lossbook.pricing.risks import PortfolioRisks
from lossbook.pricing.tariff import Tariff
from lossbook.settings.tender import Mix
from lossbook.synthetic.marginals import checked_shares


def mix_weights(risks: PortfolioRisks, mix: Mix, key: str) -> Floats:
    """Weights by model point that give the mix's shares and mean age.

    They are found by iterative proportional fitting (raking).
    """
    lives, ages = (risks.points[name].to_numpy(float) for name in ("lives", "entry_age"))
    lives = lives / lives.sum()
    targets = [_target(risks, name, shares, f"{key}.shares") for name, shares in mix.shares.items()]
    distance = ages - (lives @ ages + mix.older_by)
    weights = np.ones(len(lives))
    for _ in range(200):
        before = weights
        for category, shares in targets:
            current_shares = np.bincount(category, weights * lives, len(shares))
            weights = weights * (shares / np.maximum(current_shares, 1e-300))[category]
        if mix.older_by:
            weights = weights * _age_tilt(weights * lives, distance, f"{key}.older_by")
        weights = weights / (weights @ lives)
        if np.allclose(weights, before, rtol=1e-9, atol=0):
            return weights
    raise TenderError(key, "no mix of the portfolio's lives has all these shares: change fewer")


def worse_mixes(risks: PortfolioRisks, tariff: Tariff) -> list[Mix]:
    """The default adverse mixes: for each criterion, more lives in its worst category.

    That category's share grows by half, or halfway to 100% if that is less. The worst is the one
    that the tariff undercharges most or, if it is fair to all, the riskiest.
    """
    points = risks.points.assign(claims=0.0, charged=0.0, unloaded=0.0)
    for rates in tariff.covers.values():
        charged = (rates.charged * rates.flows.pv_premiums).sum(axis=1)
        points["claims"] += rates.flows.pv_claims.sum(axis=1)
        points["charged"] += charged
        points["unloaded"] += charged / rates.sold[points["cell"]]
    mixes = []
    for name in risks.criteria:
        sums = points.groupby(risks.classes[name].to_numpy()[points["cell"]]).sum()
        if len(sums) > 1:
            shares = sums["lives"] / sums["lives"].sum()
            cost = sums["claims"] / sums["charged"]
            is_fair = cost.max() < 1.02 * cost.min()
            worst = (sums["claims"] / sums["unloaded"] if is_fair else cost).idxmax()
            grown = round(min(1.5 * shares[worst], (1 + shares[worst]) / 2), 3)
            others = shares.drop(worst) * (1 - grown) / (1 - shares[worst])
            mixes.append(
                Mix(
                    name=f"{name} {worst}: {grown:.0%}, not {shares[worst]:.0%}",
                    shares={name: others.to_dict() | {worst: grown}},
                )
            )
    return mixes


def _target(
    risks: PortfolioRisks, name: str, shares: dict[str, float], key: str
) -> tuple[np.ndarray, Floats]:
    """Each point's category of a criterion, and the categories' shares."""
    require_known(key, name, risks.criteria)
    labels, key = list(risks.criteria[name]), f"{key}.{name}"
    category = risks.classes[name].map(labels.index).to_numpy(np.int64)[risks.points["cell"]]
    for label, share in shares.items():
        require_known(key, label, labels)
        if share and labels.index(label) not in category:
            raise TenderError(key, f'the portfolio has no "{label}": give it a share in criteria')
    with errors_at_key(key):
        return category, checked_shares([shares.get(label, 0) for label in labels])


def _age_tilt(lives: Floats, distance: Floats, key: str) -> Floats:
    """Weights, exponential in age, under which the mean `distance` from the target age is 0."""

    def mean(slope: float) -> float:
        return float(lives @ (distance * np.exp(slope * distance)))

    if not mean(-0.5) < 0 < mean(0.5):
        raise TenderError(key, "the portfolio's ages are not spread widely enough: lower it")
    return np.exp(brentq(mean, -0.5, 0.5) * distance)
