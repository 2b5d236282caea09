import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.steps.actuals.loan_types import classify_loans


@stage("loan_types", deps=["checked_extracts"])
def loan_types(close: Close) -> dg.MaterializeResult:
    """Mortgage or consumer, for every loan: as given, else by a random forest, else by rule."""
    close.report("loan_types", classify_loans(close))
    scores = close.execute("SELECT method, accuracy FROM loan_type_validation WHERE test_count > 0")
    accuracies = {f"{method} accuracy": accuracy for method, accuracy in scores.fetchall()}
    return materialised(close, "loan_types", **accuracies)
