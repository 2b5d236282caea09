"""The yearly studies, which add marts to a finished close. Their code loads only when they run."""

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.core.errors import LossbookError
from reports.build import build_reports
from reports.marts.publication import publish_reports, publish_tables

REINSURANCE_MARTS = [
    "reinsurance_need",
    "reinsurance_treaties",
    "incidence_bands",
    "incidence_pieces",
]
VALUE_MARTS = ["embedded_value", "book_value", "value_bands", "value_swaps"]


@stage("reinsurance_study", deps=["performance"])
def reinsurance_need(close: Close) -> dg.MaterializeResult:
    """Whether each partner needs reinsurance, and what each treaty would cost and bring."""
    from lossbook.steps.studies.reinsurance import study_reinsurance

    close.report("reinsurance_need", study_reinsurance(close))
    return materialised(close, "reinsurance_need", "reinsurance_treaties")


@stage("reinsurance_study", deps=["reinsurance_need"])
def reinsurance_marts(close: Close) -> dg.MaterializeResult:
    """The reinsurance study, added to the month's marts, dashboard and workbook."""
    return _publish(close, REINSURANCE_MARTS)


@stage("value_study", deps=["performance"])
def embedded_value(close: Close) -> dg.MaterializeResult:
    """The value of the book in force and of a year's sales, simulated life by life."""
    from lossbook.steps.studies.value import study_value

    close.report("embedded_value", study_value(close))
    return materialised(close, "embedded_value", "book_value", "value_bands")


@stage("value_study", deps=["embedded_value"])
def value_marts(close: Close) -> dg.MaterializeResult:
    """The embedded value, added to the month's marts, dashboard and workbook."""
    return _publish(close, VALUE_MARTS)


def _publish(close: Close, tables: list[str]) -> dg.MaterializeResult:
    if not close.has(tables[0]):
        raise LossbookError(f"{close.month} has no {tables[0]} to publish.\nMaterialise it first.")
    publish_tables(close, [*tables, "quality_findings", "run_steps"])
    publish_reports(close, build_reports)
    return materialised(close, tables[0])
