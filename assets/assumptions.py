"""From the standard assumptions and the book's experience to the basis of the projection."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.steps.assumptions.basis import store_rate_tables
from lossbook.steps.assumptions.credibility import choose_multipliers
from lossbook.steps.assumptions.experience import study_experience
from lossbook.steps.assumptions.plausibility import implausible_settings
from lossbook.steps.assumptions.selected import choose_basis
from lossbook.steps.reserves.claims import CLAIM_TABLES


@close_asset(
    reads=["claims", "observed_periods", "covers", "cells", "reporting_shares"],
    writes=["standard_tables", "study_by_duration", "study_by_age", "experience"],
)
def experience(close: Close) -> dg.MaterializeResult:
    """Actual against expected (A/E) claims and lapses on the standard basis, with 95% intervals."""
    findings = implausible_settings(close) + store_rate_tables(close) + study_experience(close)
    close.report("experience", findings)
    ratios = close.execute(
        "SELECT risk || ' actual to expected', round(actual_to_expected, 3) FROM experience "
        "WHERE dimension = 'total' AND expected_count > 0"
    )
    return materialised(close, "experience", **dict(ratios.fetchall()))


@close_asset(
    reads=[
        *CLAIM_TABLES,
        *("schemes", "observed_periods", "premium_changes"),
        *("standard_tables", "study_by_duration", "study_by_age"),
    ],
    writes=["multipliers", "credibility", "backtest_forecasts", "backtest_flows"],
)
def credibility(close: Close) -> dg.MaterializeResult:
    """Claim frequency by scheme and cover, blended with its peers' by the model that tests best."""
    close.report("credibility", choose_multipliers(close))
    return materialised(close, "credibility")


@close_asset(
    reads=[
        *CLAIM_TABLES,
        "observed_periods",
        "payout_factors",
        "continuance_curves",
        "claim_reserves",
        "standard_tables",
        "study_by_duration",
        "study_by_age",
        "multipliers",
    ],
    writes=[
        "chosen_basis",
        "loan_type_factors",
        "lapse_shapes",
        "lapse_levels",
        "mean_ages",
        "assumptions",
        "lapse_rates",
    ],
)
def assumptions(close: Close) -> dg.MaterializeResult:
    """The basis of the projection: standard, observed and chosen values, and why."""
    close.report("assumptions", choose_basis(close))
    return materialised(close, "assumptions", "lapse_rates", basis=close.settings.assumptions.basis)
