"""Recording the rows of one extract that break a rule, and rejecting those that must be."""

from collections.abc import Sequence

import pandas as pd

from lossbook.close import Close
from lossbook.close.database import literal, statement
from lossbook.schema.columns import Extract
from quality.own_expectations import failing_rows, typed_value
from quality.own_suites import OwnRule
from quality.row_failures import failures_of
from quality.rules.rule import QualityRule


def view_with_defaults(close: Close, extract: Extract) -> None:
    """Make the view `given_EXTRACT`: typed rows with their defaults, and three more columns.

    `row_id` numbers the row, `unreadable` lists the columns that could not be typed, and `content`
    is equal on exact duplicates.
    """
    name = extract.name
    close.execute(
        f"CREATE OR REPLACE TEMP TABLE unreadable_{name} AS "
        "SELECT t.rowid AS row_id, list(column_name ORDER BY column_name) AS unreadable, "
        "list(value ORDER BY column_name) AS unreadable_text "
        f"FROM typed_{name} t JOIN unreadable_values u USING (file, line) "
        "WHERE u.extract = $extract GROUP BY ALL",
        extract=name,
    )
    columns = ", ".join(
        f"{c.name} AS {c.name}"
        if c.default is None
        else f"coalesce({c.name}, {literal(str(c.default))}::{c.sql_type}) AS {c.name}"
        for c in extract.columns
    )
    close.execute(
        f"CREATE OR REPLACE TEMP VIEW given_{name} AS "
        "SELECT * EXCLUDE (unreadable_text), "
        f"row({', '.join(extract.names)}, unreadable, unreadable_text) AS content "
        f"FROM (SELECT rowid AS row_id, * REPLACE ({columns}) FROM typed_{name}) "
        f"LEFT JOIN unreadable_{name} USING (row_id)"
    )


def quarantine(close: Close, extract: Extract, facts: str, rules: Sequence[QualityRule]) -> None:
    """Add to `rule_failures` and `rejected_rows` what the extract's suites find in `facts`."""
    if not close.count(f"typed_{extract.name}"):
        return
    failures = _failures(close, extract.name, facts, rules)
    if failures.empty:
        return
    with close.viewing("verdicts", failures):
        close.execute(
            "CREATE OR REPLACE TEMP TABLE failed_facts AS "
            f"SELECT * EXCLUDE (content) FROM {facts} JOIN verdicts USING (row_id)"
        )
    for position in sorted(failures["position"].unique()):
        _record(close, extract, rules[position], int(position))
    close.execute(f"INSERT INTO rejected_rows {statement('rejected_rows')}", extract=extract.name)
    close.execute("DROP TABLE failed_facts")


def _failures(close: Close, extract: str, facts: str, rules: Sequence[QualityRule]) -> pd.DataFrame:
    """The `row_id` and `position` of each failure. The user's own rules come after ours."""
    ours = [rule for rule in rules if not isinstance(rule, OwnRule)]
    found = [failures_of(close, extract, facts, ours)]
    for position, rule in enumerate(rules):
        if isinstance(rule, OwnRule) and (rows := failing_rows(close, extract, facts, rule)):
            found.append(pd.DataFrame({"row_id": rows, "position": position}))
    return pd.concat(found, ignore_index=True)


def _record(close: Close, extract: Extract, rule: QualityRule, position: int) -> None:
    """Note which columns of the failing rows are at fault, and what they hold."""
    name_and_value = _as_typed_sql if isinstance(rule, OwnRule) else _name_and_value_sql
    faults = ", ".join(
        f"{{{name_and_value(extract, column)}, "
        f"'at_fault': {'true' if len(rule.tests) == 1 else test}}}"
        for column, test in rule.tests.items()
    )
    keys = ", ".join(
        key if key in extract.names else "NULL" for key in ("scheme_id", "policy_id", "claim_id")
    )
    close.execute(
        f"""
        INSERT INTO rule_failures
        SELECT $extract, f.file, f.line, $rule, $severity,
            coalesce(c.header, f.column_name), coalesce(u.value, f.value),
            $problem, $remedy, owner, {keys}, stake, row_id, position
        FROM (
            SELECT *, unnest([{faults}], recursive := true)
            FROM failed_facts WHERE position = $position
        ) f
        LEFT JOIN unreadable_values u ON u.extract = $extract
            AND (u.file, u.line, u.column_name) = (f.file, f.line, f.column_name)
        LEFT JOIN input_columns c ON c.extract = $extract
            AND (c.file, c.column_name) = (f.file, f.column_name)
        WHERE at_fault
        """,
        extract=extract.name,
        rule=rule.name,
        severity=rule.severity,
        problem=rule.problem,
        remedy=rule.remedy,
        position=position,
        **close.settings.quality.model_dump(exclude={"severity"}),
    )


def _name_and_value_sql(extract: Extract, column: str) -> str:
    """SQL for a failing column's name and value.

    Where the row may give one of several columns, such as a term or an end date, it is that one.
    """
    if not column:
        return "'column_name': NULL::VARCHAR, 'value': NULL::VARCHAR"
    group = next((group for group in extract.one_of if column == group[0]), (column,))
    names = " ".join(f"WHEN {name} IS NOT NULL THEN '{name}'" for name in group)
    values = ", ".join(
        f"regexp_replace({name}::VARCHAR, '[.]0$', '')"
        if extract[name].sql_type == "DOUBLE"
        else f"{name}::VARCHAR"
        for name in group
    )
    return f"'column_name': CASE {names} ELSE '{column}' END, 'value': coalesce({values})"


def _as_typed_sql(extract: Extract, column: str) -> str:
    """The same for a user's own rule, which sees dimensions, and blanks without their defaults."""
    if not column:
        return _name_and_value_sql(extract, column)
    value = f"{typed_value(extract.name, column)}::VARCHAR"
    if column in extract.names and extract[column].sql_type == "DOUBLE":
        value = f"regexp_replace({value}, '[.]0$', '')"
    row = f"typed_{extract.name} AS t WHERE t.rowid = failed_facts.row_id"
    return f"'column_name': {literal(column)}, 'value': (SELECT {value} FROM {row})"
