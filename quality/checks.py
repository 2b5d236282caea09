"""Checking the typed extracts, each against those before it, to build the clean tables."""

import duckdb
import numpy as np
import pyarrow as pa
from duckdb.func import PythonUDFType

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.contracts.loans import instalment
from lossbook.core.codes import COVERS, LUMP_SUM_COVERS
from lossbook.core.findings import Finding
from lossbook.core.timescale import ALWAYS
from lossbook.schema.columns import EXTRACTS
from quality.completeness import observe_history, stale_snapshots
from quality.expectations import CheckError
from quality.findings import book_findings, row_findings
from quality.quarantine import quarantine, view_with_defaults
from quality.rules import Rules, rules_for

STEP = "checked_extracts"


def check_extracts(close: Close) -> list[Finding]:
    """Write the clean tables, `rejected_rows` and `row_accounting`, and report the findings."""
    rules = rules_for(close.settings.quality)
    _prepare(close)
    try:
        for extract in EXTRACTS:
            _check(close, extract, rules)
    except (CheckError, duckdb.DataError, duckdb.ProgrammingError) as error:
        # DuckDB's own message may quote a row, and findings are published.
        close.execute("INSERT INTO check_errors VALUES ($text)", text=str(error))
        cause = error if isinstance(error, CheckError) else type(error).__name__
        message = (
            f"The {extract} extract could not be checked ({cause}), so it cannot be trusted. "
            "`lossbook check` shows the cause."
        )
        findings = [Finding(extract, "check_failed", message, "blocking")]
    else:
        close.build("row_accounting")
        findings = row_findings(close, rules)
        findings += book_findings(close, rules, findings)
        findings += observe_history(close, rules["policies"]["incomplete_history"])
        findings += stale_snapshots(close, rules["policies"]["stale_snapshot"])
    finally:
        _drop_temporary_objects(close)
    close.report(STEP, findings)
    return findings


def _prepare(close: Close) -> None:
    close.execute(statement("rule_failures"))
    close.execute("CREATE OR REPLACE TABLE check_errors (message VARCHAR)")
    close.build("rejected_rows", extract=None)
    # Views take no parameters, so they read these.
    close.execute("SET VARIABLE valuation_date = $valuation_date")
    close.execute("SET VARIABLE always = $always", always=ALWAYS)
    close.execute("SET VARIABLE currency = $currency", currency=close.settings.currency)
    close.execute("SET VARIABLE covers = $covers", covers=list(COVERS))
    close.execute("SET VARIABLE lump_sum_covers = $covers", covers=list(LUMP_SUM_COVERS))
    # Compiled here, and not by two of DuckDB's threads at once.
    instalment(1.0, 0.0, 1, 0, False, 0)
    close.db.create_function(
        "level_instalment",
        _level_instalment,
        ["DOUBLE", "DOUBLE", "BIGINT"],
        "DOUBLE",
        type=PythonUDFType.ARROW,
    )


def _level_instalment(amount: pa.Array, monthly_rate: pa.Array, instalments: pa.Array) -> pa.Array:
    """Lets SQL call the one formula for a loan's instalment."""
    loans = (np.asarray(column) for column in (amount, monthly_rate, instalments))
    return pa.array(instalment(*loans, 0, False, 0))


#: For each extract, two lists of statements in sql/: those that build its facts (the last of the
#: list is the facts), and those that build its clean table. A VIEW or TABLE is temporary, RUN is
#: only executed, and a bare name is a stored table. Policies' facts are a view, so that their rows
#: are not copied.
#: "Facts" are the extract's rows with what its rules test, and two more columns: `owner`, the
#: partner that a rejected row goes back to, and `stake`, the amount that the row stands for in the
#: book's currency, by which findings and rejections are measured.
_STATEMENTS = {
    "schemes": (["TABLE scheme_facts"], ["scheme_versions", "schemes"]),
    "policies": (
        [
            "TABLE listed_schemes",
            "TABLE terms_by_start",
            "TABLE scheme_terms",
            "TABLE policy_duplicates",
            "TABLE person_conflicts",
            "VIEW policy_facts",
        ],
        ["VIEW row_covers", "TABLE cover_numbers", "policies", "rejected_covers"],
    ),
    "claims": (["TABLE claim_matches", "TABLE claim_facts"], ["claims", "RUN exit_reasons"]),
    "payments": (["TABLE payment_facts"], ["payments", "rejected_payments"]),
    "ledger": (["TABLE ledger_facts"], ["ledger"]),
    "loans": (["VIEW loan_facts"], ["loans"]),
}


def _check(close: Close, extract: str, rules: Rules) -> None:
    before, after = _STATEMENTS[extract]
    view_with_defaults(close, EXTRACTS[extract])
    for step in before:
        _run(close, step)
    row_rules = [rule for rule in rules[extract].values() if rule.tests]
    quarantine(close, EXTRACTS[extract], before[-1].split()[-1], row_rules)
    for step in after:
        _run(close, step)


def _run(close: Close, step: str) -> None:
    kind, _, name = step.rpartition(" ")
    if kind == "RUN":
        close.execute(statement(name))
    elif kind:
        close.execute(f"CREATE OR REPLACE TEMP {kind} {name} AS\n{statement(name)}")
    else:
        close.build(name)


def _drop_temporary_objects(close: Close) -> None:
    close.db.remove_function("level_instalment")
    steps = [step for before, after in _STATEMENTS.values() for step in before + after]
    steps += [f"{what}_{e}" for e in EXTRACTS for what in ("VIEW given", "TABLE unreadable")]
    for kind, _, name in (step.rpartition(" ") for step in steps):
        if kind in ("VIEW", "TABLE"):
            close.execute(f"DROP {kind} IF EXISTS temp.{name}")
