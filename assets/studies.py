"""The yearly studies, which add marts to a finished close. Their code loads only when they run."""

import dagster as dg

from assets.declaration import close_asset, materialised
from lossbook.close import Close
from lossbook.core.errors import LossbookError
from lossbook.steps.actuals.portfolio import CHARGE_TERM_TABLES
from lossbook.steps.assumptions.basis import BASIS_INPUT_TABLES
from reports.build import build_reports
from reports.marts.publication import publish_reports, publish_tables

REINSURANCE_MARTS = [
    "reinsurance_need",
    "reinsurance_treaties",
    "incidence_bands",
    "incidence_pieces",
]
VALUE_MARTS = ["embedded_value", "book_value", "value_bands", "value_swaps"]


@close_asset(
    reads=[
        "claims",
        "covers",
        "dated_covers",
        "premium_changes",
        "cells",
        "claim_reserves",
        "chosen_basis",
        *BASIS_INPUT_TABLES,
        "new_business_plan",
        "study_by_age",
        "totals_flows",
        *CHARGE_TERM_TABLES,
        "segment_performance",
    ],
    writes=REINSURANCE_MARTS,
    group="reinsurance_study",
)
def reinsurance_need(close: Close) -> dg.MaterializeResult:
    """Whether each partner needs reinsurance, and what each treaty would cost and bring."""
    from lossbook.steps.studies.reinsurance import study_reinsurance

    close.report("reinsurance_need", study_reinsurance(close))
    return materialised(close, "reinsurance_need", "reinsurance_treaties")


@close_asset(reads=REINSURANCE_MARTS, group="reinsurance_study")
def reinsurance_marts(close: Close) -> dg.MaterializeResult:
    """The reinsurance study, added to the month's marts, dashboard and workbook."""
    return _publish(close, REINSURANCE_MARTS)


@close_asset(
    reads=[
        "claims",
        "covers",
        "dated_covers",
        "premium_changes",
        "cells",
        "claim_reserves",
        "chosen_basis",
        *BASIS_INPUT_TABLES,
        "new_business_plan",
        "performance",
        "reporting_pattern",
        "reserve_payments",
        "run_off_flows",
        *CHARGE_TERM_TABLES,
        "totals_flows",
        "actual_flows",
        "new_business_flows",
        "ibnr",
        "ibnr_adjustments",
    ],
    writes=VALUE_MARTS,
    group="value_study",
)
def embedded_value(close: Close) -> dg.MaterializeResult:
    """The value of the book in force and of a year's sales, simulated life by life."""
    from lossbook.steps.studies.value import study_value

    close.report("embedded_value", study_value(close))
    return materialised(close, "embedded_value", "book_value", "value_bands")


@close_asset(reads=VALUE_MARTS, group="value_study")
def value_marts(close: Close) -> dg.MaterializeResult:
    """The embedded value, added to the month's marts, dashboard and workbook."""
    return _publish(close, VALUE_MARTS)


def _publish(close: Close, tables: list[str]) -> dg.MaterializeResult:
    if not close.has(tables[0]):
        raise LossbookError(f"{close.month} has no {tables[0]} to publish.\nMaterialise it first.")
    publish_tables(close, [*tables, "quality_findings", "run_steps"])
    publish_reports(close, build_reports)
    return materialised(close, tables[0])
