"""Checks on the extracts, and their reconciliation to the ledger."""

import dagster as dg

from assets.declaration import check_result, close_asset, materialised
from lossbook.close import Close
from lossbook.close.step_inputs import unless_kept
from lossbook.core.findings import Finding
from lossbook.schema.columns import EXTRACTS
from lossbook.steps.extracts.load import TYPED_TABLES
from quality.checks import check_extracts
from quality.reconciliation import reconcile
from quality.reject_files import write_reject_files


def _suite_of(finding: Finding) -> str:
    return finding.extract if finding.extract in EXTRACTS else "policies"


@close_asset(
    reads=[*TYPED_TABLES, "unreadable_values", "input_columns", "dated_rates", "exchange_rates"],
    writes=[
        "schemes",
        "policies",
        "claims",
        "payments",
        "ledger",
        "loans",
        "budget",
        "deliveries",
        "rule_failures",
        "rejected_rows",
        "rejected_covers",
        "rejected_payments",
        "row_accounting",
        "check_errors",
        "scheme_versions",
        "premium_rates",
        "migrated_schemes",
        "recognised_identifiers",
        "cover_versions",
        "totals",
        "totals_by_month",
        "unseen_covers",
    ],
    checks={f"{name}_suite": f"The Great Expectations suite on {name}." for name in EXTRACTS},
)
def checked_extracts(close: Close) -> dg.MaterializeResult:
    """The rows that pass the quality rules, added to those that the previous close knew."""
    findings = unless_kept(close, "checked_extracts", check_extracts)
    write_reject_files(close, close.book.rejects_folder(close.month))
    checks = [
        check_result(f"{name}_suite", [f for f in findings if _suite_of(f) == name])
        for name in EXTRACTS
    ]
    # A check that fails to run leaves the later tables unmade.
    tables = [table for table in ("policies", "claims", "rejected_rows") if close.has(table)]
    return materialised(close, *tables, checks=checks)


@close_asset(
    reads=[
        "migrated_schemes",
        "recognised_identifiers",
        "totals_by_month",
        "schemes",
        "policies",
        "claims",
        "payments",
        "ledger",
        "deliveries",
        "rejected_covers",
        "rejected_payments",
        "loan_types",
        "actual_flows",
        "cells",
        "scheme_versions",
        "dated_rates",
        "premium_rates",
    ],
    writes=[
        "reconciliation",
        "period_accounts",
        "claim_history",
        "premium_history",
        "rejected_cells",
        "rejected_flows",
    ],
    checks={"agrees_with_ledger": "Gaps are within tolerance."},
    group="actuals",
)
def reconciliation(close: Close) -> dg.MaterializeResult:
    """Each ledger line against the extracts, at the ledger's level of detail and on its terms."""
    findings = unless_kept(close, "reconciliation", reconcile)
    return materialised(
        close, "reconciliation", checks=[check_result("agrees_with_ledger", findings)]
    )
