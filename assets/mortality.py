import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.mortality_tables import MARTS, build_mortality_tables


@stage("assumptions", deps=["assumptions", "reserves"])
def mortality_tables(close: Close) -> dg.MaterializeResult:
    """Mortality tables by sex and loan type from the book's deaths, with their tests and effect."""
    close.report("mortality_tables", build_mortality_tables(close))
    return materialised(close, *(list(filter(close.has, MARTS)) or ["quality_findings"]))
