"""Percentile bands of each year's figures across the simulated paths."""

import numpy as np
import pandas as pd

from lossbook.accounts.ratios import combined_ratio_of_result
from lossbook.core.arrays import Floats
from lossbook.studies.simulation.state import IN_FORCE, INVALID, ON_CLAIM
from lossbook.studies.value.results import PartnerResults

PERCENTILES = {"p05": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95}


def yearly_figures(results: PartnerResults, profit_share: Floats) -> dict[str, Floats]:
    """A partner's figures as [path, year], by name. They add up over partners to the book's."""
    return {
        "lives_in_force": results.lives[..., IN_FORCE],
        "lives_on_claim": results.lives[..., ON_CLAIM],
        "lives_invalid": results.lives[..., INVALID],
        "claim_reserves": np.maximum(results.reserves, 0),
        "earned_premium": results.earned,
        "technical_result": results.shareable.sum(axis=1) - profit_share,
    }


def bands(figures: dict[str, Floats], first_year: int) -> pd.DataFrame:
    """A row per measure and year, up to the last year in which the measure is not always nil.

    The combined ratio's mean is a ratio of means. It stops once a path has no premium left.
    """
    earned, result = figures["earned_premium"], figures["technical_result"]
    years_with_premium = int(np.cumprod((earned > 1e-6).all(axis=0)).sum())
    earned, result = earned[:, :years_with_premium], result[:, :years_with_premium]
    mean = combined_ratio_of_result(result.sum(axis=0), earned.sum(axis=0))
    frames = [_band("combined_ratio", combined_ratio_of_result(result, earned), mean)]
    for measure, by_path in figures.items():
        years = np.flatnonzero((np.abs(by_path) > 1e-6).any(axis=0)).max(initial=-1) + 1
        frames.append(_band(measure, by_path[:, :years], by_path[:, :years].mean(axis=0)))
    rows = pd.concat(frames)
    return rows.assign(year=rows.index + first_year).reset_index(drop=True)


def _band(measure: str, by_path: Floats, mean: Floats) -> pd.DataFrame:
    levels = np.percentile(by_path, list(PERCENTILES.values()), axis=0).reshape(
        len(PERCENTILES), -1
    )
    return pd.DataFrame(
        {"measure": measure, "mean": mean} | dict(zip(PERCENTILES, levels, strict=True))
    )
