"""Choosing a model for each country and cover, by how it would have forecast a past year."""

from typing import Any

import numpy as np
import pandas as pd

from lossbook.credibility.multipliers import NODE, Panel
from lossbook.settings.assumptions import CredibilitySettings

#: The candidates, and the deviance by which each must beat Bühlmann-Straub. One year's back-test is
#: noisy, so a trend has to win by more than chance would give it one time in a thousand.
DEVIANCE_MARGINS = {"buhlmann_straub": 0.0, "jewell": 1e-9, "hachemeister": 10.83}
#: A raw forecast of no claims counts as this many, or one claim would make the deviance infinite.
MIN_FORECAST_CLAIMS = 0.01
SCORE_KEY = ["model", "country", "cover"]
NAMES = {
    "buhlmann_straub": "Bühlmann-Straub",
    "jewell": "Jewell",
    "hachemeister": "Hachemeister's trend",
    "poisson": "Bühlmann-Straub with Poisson's variance",
    "country_mean": "The country's mean",
    "raw": "The scheme's own experience",
    "standard": "The standard assumption",
}


def backtest_deviance(backtest_fits: pd.DataFrame, panel: Panel, year: int) -> pd.DataFrame:
    """Poisson deviance, over schemes, of the claims of `year` forecast on its real exposure.

    A row per model, country and cover that had claims to fit, and exposure to forecast.
    """
    held_out = panel.years == year
    actual = panel.schemes[["scheme_id", "cover"]].assign(
        actual=panel.claims[:, held_out].sum(axis=1),
        expected=panel.expected[:, held_out].sum(axis=1),
    )
    had_claims = backtest_fits.groupby(["country", "cover"])["claim_count"].transform("max") > 0
    rows = backtest_fits[had_claims].merge(
        actual[actual["expected"] > 0], on=["scheme_id", "cover"]
    )
    forecast = np.maximum(rows["multiplier"] * rows["expected"], MIN_FORECAST_CLAIMS)
    log_term = rows["actual"] * np.log(np.maximum(rows["actual"], 1) / forecast)
    rows["deviance"] = 2 * (log_term - rows["actual"] + forecast)
    return rows.groupby(SCORE_KEY, as_index=False)[["deviance"]].sum()


def select(fits: pd.DataFrame, scores: pd.DataFrame, settings: CredibilitySettings) -> pd.DataFrame:
    """The row of `fits` that each node takes, with the `reason` in words."""
    candidates = scores[scores["model"].isin(list(DEVIANCE_MARGINS))]
    ranked = candidates.assign(
        score=candidates["deviance"] + [DEVIANCE_MARGINS[m] for m in candidates["model"]]
    )
    best = ranked.sort_values(["score", "model"]).drop_duplicates(["country", "cover"])
    winners = {(row["country"], row["cover"]): row["model"] for row in best.to_dict("records")}

    nodes: dict[tuple[Any, ...], dict[str, dict[Any, Any]]] = {}
    for row in fits.fillna({"partner": "", "scheme_id": ""}).to_dict("records"):
        nodes.setdefault(tuple(row[key] for key in NODE), {})[row["model"]] = row
    chosen = []
    for models in nodes.values():
        node = models["standard"]
        model, how = _default(winners.get((node["country"], node["cover"])), settings)
        frequency = None
        for rule in settings.force:
            if rule.where.matches(node) and rule.cover in (None, node["cover"]):
                model, frequency, how = rule.model or model, rule.frequency, "set in book.yaml"
        row = models[model]
        if frequency is not None and row["standard_frequency"] > 0:
            forced = {"model": "forced", "multiplier": frequency / row["standard_frequency"]}
            chosen.append(row | forced | {"reason": "The frequency is set in book.yaml."})
        else:
            chosen.append(row | {"reason": _reason(row, how)})
    return pd.DataFrame(chosen).replace({"partner": {"": None}, "scheme_id": {"": None}})


def _default(winner: str | None, settings: CredibilitySettings) -> tuple[str, str]:
    """The model to use unless `credibility.force` says otherwise, and how it was chosen."""
    if settings.model != "auto":
        return settings.model, "set in book.yaml"
    if winner is None:
        return "buhlmann_straub", "with too little history for a back-test"
    return winner, "chosen by back-test"


def _reason(row: dict[Any, Any], how: str) -> str:
    name = NAMES[row["fitted_as"]]
    text = f"{name}, because {row['fallback']}." if row["fallback"] else f"{name}, {how}."
    if row["fitted_as"] not in ("standard", "country_mean"):
        if row["exposure_years"]:
            text += f" The scheme's {row['claim_count']:,.0f} claims weigh {row['z']:.0%}."
        else:
            parent = "partner" if row["fitted_as"] in ("jewell", "raw") else "country"
            text += f" With no exposure yet, the scheme takes its {parent}'s estimate."
    if (row["country_z"] > 0 or row["prior"] != 1) and row["country_z"] < 0.995:
        text += f" The country's level leans {1 - row['country_z']:.0%} on {row['leans_on']}."
    return text
