"""A partner's disability cost next year, on its own incidence by age: mean and stressed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.settings.studies import ReinsuranceSettings
from lossbook.studies.reinsurance.copulas import stress_bands
from lossbook.studies.reinsurance.piecewise_fit import MIN_POINTS_PER_PIECE, age_bands, fit_pieces


@dataclass(frozen=True)
class DisabilityStress:
    mean_cost: float
    stressed_cost: float
    bands: pd.DataFrame  # a row per band of ages
    pieces: pd.DataFrame  # a row per piece of the line


def stress_disability(
    experience: pd.DataFrame,
    insured: pd.DataFrame,
    settings: ReinsuranceSettings,
    rng: np.random.Generator,
) -> DisabilityStress | None:
    """Next year's mean and stressed disability cost, or None if the experience is too thin.

    `experience` is by age, as `age_bands` takes it. `insured` is by `age` too: next year's
    `exposure_years`, and the mean `claim_cost`, which is the monthly benefit times the months that
    a claim is paid.
    """
    if experience["claims"].sum() < settings.min_claims:
        return None
    bands = age_bands(experience)
    if len(bands) < MIN_POINTS_PER_PIECE:
        return None
    ages, rates, errors = (bands[name].to_numpy() for name in ("age", "crude_rate", "std_error"))
    line = fit_pieces(ages, rates, errors, settings.max_pieces)
    bands, copulas = stress_bands(bands, line, settings.draws, settings.quantile, rng)

    ages = insured["age"].to_numpy()
    band = np.minimum(np.searchsorted(bands["last_age"], ages), len(bands) - 1)
    cost_per_unit_rate, fitted = (
        (insured["exposure_years"] * insured["claim_cost"]).to_numpy(),
        line.at(ages),
    )
    margin = (bands["stressed_rate"] - bands["fitted_rate"]).to_numpy()[band]
    pieces = pd.DataFrame(
        {
            "piece": np.arange(len(copulas)) + 1,
            "from_age": line.knots[:-1],
            "to_age": line.knots[1:],
            "from_rate": line.rates[:-1],
            "to_rate": line.rates[1:],
            "points": np.bincount(bands["piece"])[1:],
        }
        | {
            name: [getattr(c, name) for c in copulas]
            for name in ("family", "rotation", "kendall_tau", "aic")
        }
    )
    return DisabilityStress(
        cost_per_unit_rate @ fitted, cost_per_unit_rate @ (fitted + margin), bands, pieces
    )
