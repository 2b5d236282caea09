"""Checking each typed extract against those before it, and adding it to what the book knows."""

from collections.abc import Callable

import duckdb

from lossbook.close import Close, anonymisation
from lossbook.close.database import statement
from lossbook.core.codes import COVERS, DEATH_COVERS, LUMP_SUM_COVERS
from lossbook.core.findings import Finding
from lossbook.core.progress import tracked
from lossbook.core.timescale import ALWAYS
from lossbook.schema.columns import EXTRACTS, POLICIES
from lossbook.steps.actuals.loan_formulas import loan_formulas
from lossbook.steps.extracts.premium_tables import read_premium_tables
from lossbook.steps.history.declared import write_declared_deliveries
from lossbook.steps.history.matching import keep_nearest_matches, list_renewed_covers
from lossbook.steps.history.premiums_on_balance import keep_premiums_on_schedule
from lossbook.steps.history.previous_close import VERSION_COLUMNS, previous_tables
from lossbook.steps.history.recognition import recognise_identifiers
from quality.budget_overlaps import budget_overlaps
from quality.claim_conflicts import claim_conflicts, partial_invalidity_in_full
from quality.completeness import (
    MIN_POLICY_YEARS_WITHOUT_EXIT,
    carried_schemes,
    completeness_findings,
)
from quality.expectations import CheckError
from quality.expectations_process import stop_process
from quality.findings import book_findings, row_findings
from quality.own_expectations import aggregate_findings
from quality.own_suites import OwnRule, own_rules
from quality.quarantine import quarantine, view_with_defaults
from quality.rules import Rules, rules_for

STEP = "checked_extracts"

Step = str | Callable[[Close], list[Finding]]

#: For each extract, two lists of steps: those that build its facts (the last of the list is the
#: facts), and those that merge its accepted rows with the previous close's. A step is a function or
#: a statement in sql/. A VIEW or TABLE is temporary, RUN is only executed, DROP frees a large
#: table's memory, and a bare name is a stored table. Policies' facts are a view, so that their rows
#: are not copied.
#: "Facts" are the extract's rows with what its rules test, and two more columns: `owner`, the
#: partner that a rejected row goes back to, and `stake`, the amount that the row stands for in the
#: book's currency, by which findings and rejections are measured.
_STEPS: dict[str, tuple[list[str], list[Step]]] = {
    "schemes": (
        ["migrated_schemes", "TABLE scheme_facts"],
        ["TABLE carried_terms", carried_schemes, "scheme_versions", "schemes", read_premium_tables],
    ),
    "policies": (
        [
            *("TABLE listed_schemes", "TABLE terms_by_start", "TABLE scheme_terms"),
            *("VIEW dated_policies", "TABLE policy_duplicates", "TABLE person_conflicts"),
            "VIEW policy_facts",
        ],
        [
            *("VIEW row_covers", "RUN label", "TABLE delivered_covers", "TABLE superseded_rows"),
            *("TABLE rate_changes", "VIEW known_covers", "RUN differs", "TABLE cover_matches"),
            *(keep_nearest_matches, keep_premiums_on_schedule),
            *("TABLE policy_deliveries", "RUN middle_day", "TABLE absent_covers"),
            *("VIEW merged_covers", "TABLE sorted_covers", list_renewed_covers),
            *("TABLE cover_numbers", "DROP sorted_covers", "policies", "cover_versions"),
            *("DROP cover_matches", "DROP cover_numbers", "rejected_covers"),
            partial_invalidity_in_full,
        ],
    ),
    "claims": (
        ["TABLE claim_matches", "TABLE claim_facts"],
        [
            *("TABLE known_claims", "TABLE claim_deliveries", "claims", "VIEW claims_with_terms"),
            *("RUN relapses", "RUN passages_to_invalidity", "RUN inferred_exits"),
            *("TABLE ending_claims", "RUN exits_by_claim", "RUN benefits_stopped", claim_conflicts),
        ],
    ),
    "payments": (["TABLE payment_facts"], ["payments", "rejected_payments"]),
    "totals": (["TABLE total_facts"], ["totals", "totals_by_month", "unseen_covers", "deliveries"]),
    "ledger": (["TABLE ledger_facts"], ["ledger"]),
    "loans": (["VIEW loan_facts"], ["loans"]),
    "budget": (["TABLE named_budget", "TABLE budget_facts"], ["budget", budget_overlaps]),
}
_REMEMBERED = [
    *("schemes", "scheme_versions", "deliveries", "policies", "cover_versions"),
    *("claims", "claim_reserves", "payments", "totals", "budget"),
]
#: Those of the policies extract, and what stands for a blank sex or smoker status.
_CODES = [*(code for column in POLICIES.columns for code in column.codes), "U", "unknown"]
_VALUES = {
    "version": VERSION_COLUMNS,
    "anonymised": anonymisation.PREFIX,
    "min_policy_years": MIN_POLICY_YEARS_WITHOUT_EXIT,
    "amounts": ["written_premium", "refunds", "claims_paid", "unearned_premium", "claim_reserves"],
    "counts": ["claim_count", "covers_in_force"],
}


def check_extracts(close: Close) -> list[Finding]:
    """Write the clean tables, `rejected_rows` and `row_accounting`, and report the findings."""
    rules = rules_for(close.settings.quality, own_rules(close))
    _prepare(close)
    findings = recognise_identifiers(close)
    with loan_formulas(close.db), previous_tables(close, *_REMEMBERED):
        try:
            findings += _check_all(close, rules)
        finally:
            stop_process()
            _drop_temporary_objects(close)
    close.report(STEP, findings)
    return findings


def _prepare(close: Close) -> None:
    close.execute(statement("rule_failures"))
    close.execute(statement("cover_macros"))
    close.execute(statement("copies"))
    close.execute("CREATE OR REPLACE TABLE check_errors (message VARCHAR)")
    close.execute("CREATE OR REPLACE TABLE migrated_schemes (old_id VARCHAR, new_id VARCHAR)")
    close.build("rejected_rows", extract=None)
    write_declared_deliveries(close)
    # Views take no parameters, so they read these.
    close.execute("SET VARIABLE valuation_date = $valuation_date")
    close.execute("SET VARIABLE always = $always", always=ALWAYS)
    close.execute("SET VARIABLE currency = $currency", currency=close.settings.currency)
    close.execute("SET VARIABLE codes = $codes", codes=_CODES)
    close.execute("SET VARIABLE covers = $covers", covers=list(COVERS))
    close.execute("SET VARIABLE death_covers = $covers", covers=list(DEATH_COVERS))
    close.execute("SET VARIABLE lump_sum_covers = $covers", covers=list(LUMP_SUM_COVERS))


def _check_all(close: Close, rules: Rules) -> list[Finding]:
    on_extracts = []
    try:
        for extract in tracked(EXTRACTS, "extract"):
            on_extracts += _check(close, extract, rules)
    except (CheckError, duckdb.DataError, duckdb.ProgrammingError) as error:
        # DuckDB's own message may quote a row, and findings are published.
        text = ": ".join(filter(None, [str(error), getattr(error, "cause", "")]))
        close.execute("INSERT INTO check_errors VALUES ($text)", text=text)
        cause = error if isinstance(error, CheckError) else type(error).__name__
        message = (
            f"The {extract} extract could not be checked ({cause}), so it cannot be trusted. "
            "`lossbook check` shows the cause."
        )
        return [Finding(extract, "check_failed", message, "blocking")]
    _run(close, "TABLE carried_amounts")
    close.build("row_accounting")
    findings = row_findings(close, rules)
    findings += book_findings(close, rules, findings)
    return findings + on_extracts + completeness_findings(close, rules)


def _check(close: Close, extract: str, rules: Rules) -> list[Finding]:
    before, after = _STEPS[extract]
    view_with_defaults(close, EXTRACTS[extract])
    for step in before:
        _run(close, step)
    facts, row_rules = before[-1].split()[-1], [r for r in rules[extract].values() if r.tests]
    quarantine(close, EXTRACTS[extract], facts, row_rules)
    own = [rule for rule in rules[extract].values() if isinstance(rule, OwnRule)]
    findings = aggregate_findings(close, extract, facts, own)
    return findings + [finding for step in after for finding in _run(close, step)]


def _run(close: Close, step: Step) -> list[Finding]:
    if callable(step):
        return step(close)
    kind, _, name = step.rpartition(" ")
    if kind == "RUN":
        close.execute(statement(name))
    elif kind == "DROP":
        close.execute(f"DROP TABLE temp.{name}")
    elif kind:
        close.execute(f"CREATE OR REPLACE TEMP {kind} {name} AS\n{statement(name)}", **_VALUES)
    else:
        close.build(name, **_VALUES, year_end_month=close.settings.year_end_month)
    return []


def _drop_temporary_objects(close: Close) -> None:
    steps = [step for both in _STEPS.values() for part in both for step in part]
    steps += [f"{what}_{e}" for e in EXTRACTS for what in ("VIEW given", "TABLE unreadable")]
    steps += ["TABLE declared_deliveries", "TABLE carried_amounts", "TABLE renewed_covers"]
    steps += ["TABLE unmatched_delivered", "TABLE unmatched_known"]
    for kind, _, name in (step.rpartition(" ") for step in steps if isinstance(step, str)):
        if kind in ("VIEW", "TABLE"):
            close.execute(f"DROP {kind} IF EXISTS temp.{name}")
    close.execute("DROP TYPE IF EXISTS temp.label")
