"""Checks on the extracts, the reconciliation to the ledger, and movements since the last close."""

from collections.abc import Sequence

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.schema.columns import EXTRACTS
from quality.checks import check_extracts
from quality.movements import trace_movements
from quality.reconciliation import reconcile
from quality.reject_files import write_reject_files


def _spec(asset: str, name: str, description: str) -> dg.AssetCheckSpec:
    return dg.AssetCheckSpec(name, asset=asset, description=description, blocking=True)


def _result(name: str, findings: Sequence[Finding]) -> dg.AssetCheckResult:
    """Fails on any finding. Only a blocking one makes that an error, which stops the job."""
    blocks = any(finding.severity == "blocking" for finding in findings)
    return dg.AssetCheckResult(
        check_name=name,
        passed=not findings,
        severity=dg.AssetCheckSeverity.ERROR if blocks else dg.AssetCheckSeverity.WARN,
        metadata={f"{f.rule} ({f.severity})": f.message for f in findings},
    )


@stage(
    "quality",
    deps=["extracts"],
    check_specs=[
        _spec("checked_extracts", f"{name}_suite", f"The Great Expectations suite on {name}.")
        for name in EXTRACTS
    ],
)
def checked_extracts(close: Close) -> dg.MaterializeResult:
    """The rows that pass the rules, in the book's currency. The others are set aside."""
    findings = check_extracts(close)
    write_reject_files(close)
    checks = [
        _result(f"{name}_suite", [f for f in findings if f.extract == name]) for name in EXTRACTS
    ]
    # A check that fails to run leaves the later tables unmade.
    tables = [table for table in ("policies", "claims", "rejected_rows") if close.has(table)]
    return materialised(close, *tables, checks=checks)


@stage(
    "actuals",
    deps=["actuals"],
    check_specs=[_spec("reconciliation", "agrees_with_ledger", "Gaps are within tolerance.")],
)
def reconciliation(close: Close) -> dg.MaterializeResult:
    """Each line of the ledger against the extracts, at its own grain and on its own basis."""
    findings = reconcile(close)
    return materialised(close, "reconciliation", checks=[_result("agrees_with_ledger", findings)])


@stage(
    "quality",
    deps=["checked_extracts"],
    check_specs=[_spec("movements", "follows_previous_close", "The past has not been restated.")],
)
def movements(close: Close) -> dg.MaterializeResult:
    """From the covers and premium in force at the previous close to those in force at this one."""
    checks = [_result("follows_previous_close", trace_movements(close))]
    return materialised(close, "movements", "movement_details", checks=checks)
