"""Checks on the extracts, the reconciliation to the ledger, and movements since the last close."""

from collections.abc import Sequence

import dagster as dg

from assets.stage import materialised, stage
from lossbook.close import Close
from lossbook.extracts.columns import EXTRACTS
from lossbook.findings import Finding
from quality.checks import check_extracts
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
    """The rows that pass the rules, in the book's currency. The others are set aside, with reasons."""
    findings = check_extracts(close)
    write_reject_files(close)
    checks = [
        _result(f"{name}_suite", [f for f in findings if f.extract == name]) for name in EXTRACTS
    ]
    # A check that fails to run leaves the later tables unmade.
    tables = [table for table in ("policies", "claims", "rejected_rows") if close.has(table)]
    return materialised(close, *tables, checks=checks)
