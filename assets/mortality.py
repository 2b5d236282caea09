"""The book's own mortality and incidence tables."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.steps.actuals.portfolio import CHARGE_TERM_TABLES
from lossbook.steps.assumptions.basis import BASIS_INPUT_TABLES
from lossbook.steps.assumptions.incidence_tables import build_incidence_tables
from lossbook.steps.mortality.tables import MARTS, build_mortality_tables


@close_asset(
    reads=[
        "policies",
        "claims",
        "observed_periods",
        "loan_types",
        "covers",
        "premium_changes",
        "cells",
        "reporting_pattern",
        "study_by_age",
        "chosen_basis",
        *BASIS_INPUT_TABLES,
        *CHARGE_TERM_TABLES,
    ],
    writes=[*MARTS, "incidence_tables"],
    group="assumptions",
)
def mortality_tables(close: Close) -> dg.MaterializeResult:
    """The book's own tables: mortality by sex and loan type, and incidence by age."""
    build_incidence_tables(close)
    close.report("mortality_tables", build_mortality_tables(close))
    return materialised(close, *(list(filter(close.has, MARTS)) or ["quality_findings"]))
