"""From the standard assumptions and the book's experience to the basis of the projection."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.assumptions.chosen_basis import keep_chosen_basis
from lossbook.steps.assumptions.credibility import choose_multipliers
from lossbook.steps.assumptions.experience import study_experience
from lossbook.steps.assumptions.selected import choose_basis
from lossbook.steps.assumptions.standard import keep_standard, kept_settings


@stage("assumptions", deps=["covers", "reserves"])
def experience(close: Close) -> dg.MaterializeResult:
    """Claims and lapses against what the standard assumptions expected, with 95% intervals."""
    close.report("experience", keep_standard(close) + study_experience(close))
    ratios = close.execute(
        "SELECT risk || ' actual to expected', round(actual_to_expected, 3) FROM experience "
        "WHERE dimension = 'total' AND expected_count > 0"
    )
    return materialised(close, "experience", **dict(ratios.fetchall()))


@stage("assumptions", deps=["experience"])
def credibility(close: Close) -> dg.MaterializeResult:
    """Claim frequency by scheme and cover, blended with its peers' by the model that tests best."""
    close.report("credibility", choose_multipliers(close))
    return materialised(close, "credibility", "backtest")


@stage("assumptions", deps=["credibility", "continuance"])
def assumptions(close: Close) -> dg.MaterializeResult:
    """The basis of the projection: standard, observed and chosen values, and why."""
    close.report("assumptions", choose_basis(close))
    keep_chosen_basis(close)
    return materialised(close, "assumptions", "lapse_rates", basis=kept_settings(close).basis)
