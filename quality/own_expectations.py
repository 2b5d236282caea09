"""Evaluating the user's own expectations on an extract's typed rows.

Each sees the whole extract at once, as uniqueness, `mostly` and aggregates need, but only the
columns that it names.
"""

import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import pandas as pd

from lossbook.close import Close
from lossbook.close.database import identifier
from lossbook.core.findings import Finding
from lossbook.schema.columns import EXTRACTS, NUMBER_KINDS, PERSONAL
from lossbook.schema.dimensions import extracts_with
from lossbook.steps.extracts.dimensions import dimension_value
from quality import expectations
from quality.expectations import EVERY_FAILURE, CheckError
from quality.findings import finding
from quality.own_suites import AS_TEXT, ORIGIN_COLUMNS, OwnRule, sought_values
from quality.rules import RULES

#: These read values as text, so they are given whole numbers and dates (YYYY-MM-DD) as text.
_ON_TEXT = re.compile("regex|strftime|parseable|value_lengths")
#: These look at which columns there are, so they are given those that the files have.
_ON_COLUMNS = re.compile("expect_table_column|expect_column_to_exist")
#: These may name partners and schemes that the book does not have.
_WITH_OWN_NAMES = ("schemes", "ledger", "budget")


def failing_rows(close: Close, extract: str, facts: str, rule: OwnRule) -> list[int]:
    """The `row_id` of each row that fails. There are none if enough pass for its `mostly`."""
    outcome = _validate(close, extract, facts, rule)
    if outcome.success:
        return []
    failed: list[int] = outcome.result.get("unexpected_index_list") or []
    if not failed or len(failed) != outcome.result.get("unexpected_count"):
        raise CheckError(f"{rule.source} failed without saying on which rows")
    return failed


def aggregate_findings(
    close: Close, extract: str, facts: str, rules: Sequence[OwnRule]
) -> list[Finding]:
    """The findings on whole columns, on the whole extract, and on the suites themselves."""
    findings = _cannot_match(close, extract, rules)
    if rules and not close.value(
        "SELECT count(*) FROM input_columns WHERE extract = $e", e=extract
    ):
        if extract == "budget":  # it is usually sent once
            return []
        rules = [rule for rule in rules if "table_row_count" in rule.expectation.expectation_type]
        message = f"There is no {extract} file this month, so its suite has nothing to check."
        findings.append(Finding(extract, "suite_not_run", message))
    for rule in (rule for rule in rules if not rule.tests):
        outcome = _validate(close, extract, facts, rule)
        if not outcome.success:
            seen = outcome.result.get("observed_value")
            is_shown = isinstance(seen, Real) and not set(rule.columns) & set(PERSONAL)
            detail = f"found {float(seen):,.10g}" if is_shown else rule.source
            findings.append(finding(extract, rule, detail, None, None))
    return findings


def typed_value(extract: str, column: str) -> str:
    """SQL for a column of `typed_EXTRACT`, ours or one of the user's dimensions."""
    is_ours = column in EXTRACTS[extract].names
    return identifier(column) if is_ours else dimension_value(column)


def _cannot_match(close: Close, extract: str, rules: Sequence[OwnRule]) -> list[Finding]:
    """An expectation that looks for a value which no row can hold would pass in silence."""
    problems = dict.fromkeys(
        f"{rule.source}: {why}"
        for rule in rules
        for column, value in sought_values(rule)
        if (why := _why_never_held(close, extract, column, value))
    )
    message = (
        "A suite looks for a value that no row can hold, so it may check the wrong rows or none. "
        f"{'; '.join(problems)}. Correct the expectation."
    )
    return [Finding(extract, "suite_cannot_match", message)] if problems else []


def _why_never_held(close: Close, extract: str, name: str, value: object) -> str:
    """The value is not quoted, as it may be personal."""
    declared = extracts_with(close.settings.dimensions)[extract]
    if name in declared.names:
        column = declared[name]
        if column.kind in NUMBER_KINDS or column.sql_type == "INTEGER":
            return f"{name} holds numbers, not text" if isinstance(value, str) else ""
        if column.kind == "date":
            return ""
        if not isinstance(value, str):
            return f"{name} holds text, so put its values in quotes"
        if column.codes and value not in column.codes:
            return f"{name} holds only our codes ({', '.join(column.codes)})"
    if name in ("partner", "scheme_id") and extract not in _WITH_OWN_NAMES:
        known = f"SELECT count(*) FROM schemes WHERE {name} = $value"
        if not close.value(known, value=str(value)):
            return f"no scheme has that {name}, with the same case and accents"
    return ""


def _validate(close: Close, extract: str, facts: str, rule: OwnRule) -> Any:
    batch = expectations.batch_definition().get_batch(
        {"dataframe": _rows(close, extract, facts, rule)}
    )
    try:
        outcome = batch.validate(
            rule.expectation,
            result_format=EVERY_FAILURE if rule.tests else "BASIC",
            expectation_parameters=dict(rule.parameters),
        )
    except Exception as error:  # whatever pandas makes of the user's arguments
        raise _raised(rule, str(error)) from None
    # It is one record, or one for each metric that failed.
    info = outcome.exception_info or {}
    for raised in [info] if "raised_exception" in info else info.values():
        if raised["raised_exception"]:
            raise _raised(rule, raised["exception_message"])
    return outcome


def _raised(rule: OwnRule, cause: str) -> CheckError:
    """Only a cause that cannot quote a row goes into the finding."""
    what = f"{rule.source}, {rule.expectation.expectation_type}"
    if unknown := re.search(r"name '(\w+)' is not defined", cause):
        return CheckError(f'{what}, has a row condition on "{unknown[1]}", which is not a column')
    return CheckError(f"{what}, raised an error", cause)


def _rows(close: Close, extract: str, facts: str, rule: OwnRule) -> pd.DataFrame:
    """The rule's columns, indexed by `row_id`, in the types that pandas would read a file into."""
    kind, names = rule.expectation.expectation_type, rule.columns
    declared = extracts_with(close.settings.dimensions)[extract].names
    if _ON_COLUMNS.match(kind):
        read = close.execute(
            "SELECT DISTINCT column_name FROM input_columns WHERE extract = $e", e=extract
        ).df()["column_name"]
        return pd.DataFrame(columns=[name for name in declared if name in set(read)])
    typed = {name: typed_value(extract, name) for name in names if name in declared}
    derived = {
        name: ORIGIN_COLUMNS.get(name) or RULES[extract][name].observed
        for name in names
        if name not in declared
    }

    def selected(row_id: str, columns: dict[str, str], source: str) -> str:
        named = "".join(f", {sql} AS {identifier(name)}" for name, sql in columns.items())
        return f"(SELECT {row_id} AS row_id{named} FROM {source})"

    query = f"FROM {selected('rowid', typed, f'typed_{extract}')}"
    if derived:
        query += f" JOIN {selected('row_id', derived, facts)} USING (row_id)"
    rows = close.execute(f"{query} ORDER BY row_id", **close.settings.quality.model_dump()).df()
    rows = rows.set_index("row_id", drop=bool(names)).rename_axis(None)
    condition = str(getattr(rule.expectation, "row_condition", ""))
    for name in names:
        values = rows[name]
        if name + AS_TEXT in condition:
            rows[name + AS_TEXT] = values.astype("str")
        if values.dtype.kind in "iM" and _ON_TEXT.search(kind) and name == names[0]:
            rows[name] = values.astype("str")
        elif values.dtype.kind == "i":
            rows[name] = values.astype(float if values.hasnans else int)
    return rows
