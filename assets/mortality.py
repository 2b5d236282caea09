import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.assumptions.incidence_tables import build_incidence_tables
from lossbook.steps.mortality.tables import MARTS, build_mortality_tables


@stage("assumptions", deps=["assumptions", "reserves"])
def mortality_tables(close: Close) -> dg.MaterializeResult:
    """The book's own tables: mortality by sex and loan type, and incidence by age."""
    build_incidence_tables(close)
    close.report("mortality_tables", build_mortality_tables(close))
    return materialised(close, *(list(filter(close.has, MARTS)) or ["quality_findings"]))
