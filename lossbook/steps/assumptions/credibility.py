"""Fitting the credibility models of a close, and choosing between them."""

import pandas as pd

from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.core.messages import listed
from lossbook.credibility.multipliers import NODE, fit_multipliers
from lossbook.credibility.related import related_covers
from lossbook.credibility.selection import SCORE_KEY, backtest_deviance, select
from lossbook.steps.assumptions.backtest import (
    backtest_year,
    experience_before,
    write_forecasts,
)
from lossbook.steps.assumptions.experience import Experience

#: Always in the mart. Another model is there only where it was selected.
PUBLISHED = ["buhlmann_straub", "jewell"]
#: With this many claims expected, none at all is more likely a gap in the extract than chance.
MIN_EXPECTED_CLAIMS_TO_WARN = 10


def choose_multipliers(close: Close) -> list[Finding]:
    """Write `multipliers`, the `credibility` mart, and the back-test's forecasts."""
    settings, year = close.settings.credibility, backtest_year(close.valuation_date)
    panel, related = Experience.stored(close).panel, related_covers(close.settings.assumptions)
    with experience_before(close, year) as prior_study:
        backtest_fits = fit_multipliers(prior_study.panel, settings, related=related)
        write_forecasts(close, prior_study, backtest_fits)
    scores = backtest_deviance(backtest_fits, panel, year)
    fits = fit_multipliers(panel, settings, related=related)
    chosen = select(fits, scores, settings)
    close.write("multipliers", chosen)
    close.write("credibility", _mart(fits, chosen, scores))
    if close.settings.assumptions.basis == "standard":
        return _ignored_findings(close)
    return _fallback_findings(chosen) + _settings_findings(close, chosen)


def _mart(fits: pd.DataFrame, chosen: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    forced = chosen["model"] == "forced"
    chosen = chosen.assign(
        credible=chosen["credible"].mask(forced, chosen["multiplier"]),
        fitted_as=chosen["fitted_as"].mask(forced, "forced"),
        z=chosen["z"].mask(forced, 0),
        country_z=chosen["country_z"].mask(forced, 1),
        selected=True,
    )
    rows = pd.concat([chosen, fits[fits["model"].isin(PUBLISHED)].assign(selected=False)])
    rows = rows.dropna(subset="scheme_id").drop_duplicates(["model", *NODE])
    rows = rows.merge(scores.rename(columns={"deviance": "backtest_deviance"}), "left", SCORE_KEY)
    return rows.sort_values(["model", *NODE]).assign(
        observed_frequency=lambda r: r["claim_count"] / r["exposure_years"].where(lambda e: e > 0),
        credible_frequency=lambda r: r["credible"] * r["standard_frequency"],
    )


def _fallback_findings(chosen: pd.DataFrame) -> list[Finding]:
    countries = chosen[chosen["partner"].isna() & (chosen["model"] != "forced")]
    thin = countries[~countries["fitted_as"].isin(PUBLISHED) & (countries["fallback"] != "")]
    suspect = (thin["claim_count"] == 0) & (thin["expected_count"] >= MIN_EXPECTED_CLAIMS_TO_WARN)
    findings = [
        Finding(
            "assumptions",
            "no_claims",
            f"{row['country']} has no {row['cover']} claim where {row['expected_count']:,.0f} were "
            f"expected, so it is projected on {row['leans_on']}. Check that the claims extract is "
            "complete, or set a frequency under credibility.force.",
        )
        for row in thin[suspect].to_dict("records")
    ]
    if len(others := thin[~suspect]):
        where = listed(list(others["country"] + " " + others["cover"]), 6)
        message = (
            f"Experience is too thin for a credibility model in {where}. The `assumptions` "
            "mart says what each takes instead."
        )
        findings.append(Finding("assumptions", "thin_experience", message, row_count=len(others)))
    return findings


def _settings_findings(close: Close, chosen: pd.DataFrame) -> list[Finding]:
    settings, nodes = close.settings.credibility, chosen.to_dict("records")
    findings = []
    for number, rule in enumerate(settings.force, 1):
        matched = [n for n in nodes if rule.where.matches(n) and rule.cover in (None, n["cover"])]
        if not matched:
            problem = "matches no cover. Check its spelling against the schemes."
        elif rule.frequency and not all(node["standard_frequency"] > 0 for node in matched):
            problem = "cannot scale a standard rate of 0. Give the rate under assumptions."
        else:
            continue
        message = f"credibility.force, number {number}, {problem}"
        findings.append(Finding("assumptions", "force_unused", message))
    named = {*settings.blends, *(other for blend in settings.blends.values() for other in blend)}
    if unknown := sorted(named - set(chosen["country"])):
        message = f"credibility.blends names {', '.join(unknown)}, where the book has no cover."
        findings.append(Finding("assumptions", "blend_unused", message))
    return findings


def _ignored_findings(close: Close) -> list[Finding]:
    if not close.settings.credibility.force:
        return []
    message = (
        "credibility.force has no effect on the standard basis. Set assumptions.basis to "
        "experience, or write the rate under assumptions.overrides."
    )
    return [Finding("assumptions", "force_unused", message)]
