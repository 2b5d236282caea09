"""Reading the user's own Great Expectations suites, in a book's `expectations/`, as rules."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from lossbook.close import Close
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Severity
from lossbook.core.messages import suggestion
from lossbook.schema.columns import EXTRACTS, PERSONAL, Extract
from lossbook.schema.dimensions import extracts_with
from lossbook.schema.names import words
from quality import expectations
from quality.rules import RULES, Rules
from quality.rules.rule import QualityRule

#: Great Expectations' severities, and ours. Rows are only ever set aside on request.
SEVERITIES: dict[str, Severity] = {
    "critical": "blocking",
    "blocking": "blocking",
    "rejected": "rejected",
    "warning": "warning",
    "info": "warning",
}
#: What a suite may use of a row beside the extract's own columns, with its SQL on the facts.
ORIGIN_COLUMNS = {"file": "file", "line": "line", "partner": "owner"}
#: After a date column's name, in a row condition: its values as YYYY-MM-DD.
AS_TEXT = " as text"

#: These say how to run an expectation, which is ours to decide.
_RUN_OPTIONS = ("result_format", "catch_exceptions", "batch_id")
#: These look at a column's type, though their class is that of expectations on rows.
_ON_TYPES = ("expect_column_values_to_be_of_type", "expect_column_values_to_be_in_type_list")
#: The arguments that a column's values are compared with.
_COMPARED = ("min_value", "max_value", "value_set")
_NEEDS_SQL = re.compile("like_pattern|unexpected_rows|query_results|other_table")
_SAVE = "Save it from Great Expectations 1, as json.dumps(suite.to_json_dict())."


@dataclass(frozen=True)
class OwnRule(QualityRule):
    """One expectation of a user's suite. If it is on rows, `tests` names the columns at fault."""

    expectation: Any = None
    #: Its file and its number there, for messages.
    source: str = ""
    #: The columns that it tests, and then those of its row condition.
    columns: tuple[str, ...] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)


def own_rules(close: Close) -> Rules:
    """The rules of the book's suites, by extract. Raises `LossbookError` if one cannot be used."""
    rules: Rules = {}
    extracts = extracts_with(close.settings.dimensions)
    for name, path in close.book.suite_files().items():
        extract, suite = extracts[_extract_of(name)], _read(name, path)
        found = rules.setdefault(extract.name, {})
        parameters = {
            "valuation_date": datetime.combine(close.valuation_date, datetime.min.time()),
            "close_month": close.month,
            **(suite.get("suite_parameters") or {}),
        }
        for number, given in enumerate(suite["expectations"], 1):
            rule = _rule(f"{name}, expectation {number}", given, extract, parameters)
            rule = _named(rule, {*RULES[extract.name], *found})
            found[rule.name] = rule
    return rules


def sought_values(rule: OwnRule) -> Iterator[tuple[str, object]]:
    """Each column and value that a rule's row condition compares, or that the rule forbids."""
    kwargs = rule.expectation.configuration.to_json_dict()["kwargs"]
    pairs = list(_compared_in(kwargs.get("row_condition")))
    if rule.expectation.expectation_type.endswith("_not_be_in_set"):
        pairs.append((kwargs["column"], kwargs.get("value_set")))
    for column, given in pairs:
        values = given if isinstance(given, list) else [given]
        yield from ((column, value) for value in values if value is not None)


def _compared_in(condition: Any) -> Iterator[tuple[str, object]]:
    if isinstance(condition, dict):
        if "parameter" in condition:
            yield condition["column"]["name"], condition["parameter"]
        for part in condition.get("conditions", ()):
            yield from _compared_in(part)


def _extract_of(name: str) -> str:
    """As in policies.json, policies_finauto.json or policies/finauto.json."""
    first = next(iter(words(PurePosixPath(name).parts[1])), "")
    if first not in EXTRACTS:
        raise LossbookError(
            f"{name}: a suite's file is named after its extract, as in policies.json.\n"
            + suggestion(first, EXTRACTS)
        )
    return first


def _read(name: str, path: Path) -> dict[str, Any]:
    try:
        suite = json.loads(path.read_bytes())
    except json.JSONDecodeError as error:
        raise LossbookError(
            f"{name}, line {error.lineno:,}, column {error.colno}: this is not JSON "
            f"({error.msg}).\n{_SAVE}"
        ) from None
    except (OSError, UnicodeError):
        raise LossbookError(f"{name} cannot be read as UTF-8 text.\n{_SAVE}") from None
    if not (
        isinstance(suite, dict)
        and isinstance(suite.get("expectations"), list)
        and isinstance(suite.get("suite_parameters") or {}, dict)
    ):
        raise LossbookError(f"{name} is not an expectation suite.\n{_SAVE}")
    if not suite["expectations"]:
        raise LossbookError(f"{name} has no expectations.\nAdd some, or remove the file.")
    return suite


def _rule(source: str, given: Any, extract: Extract, parameters: Mapping[str, Any]) -> OwnRule:
    expectation = _expectation(source, given, extract, parameters)
    tested, in_condition = _columns(source, expectation, extract)
    kind, meta = expectation.expectation_type, expectation.meta or {}
    is_on_rows = _is_on_rows(expectation)
    wanted = f'"{expectation.description}"' if expectation.description else kind
    bounds = "" if expectation.description else _bounds(expectation, tested)
    subject = "the row" if is_on_rows else f"the column {tested[0]}" if tested else "the extract"
    at_fault = [column for column in tested if column in extract.names] or [""]
    return OwnRule(
        name=str(meta.get("rule") or "_".join([kind, *tested])),
        severity=_severity(source, meta.get("severity", expectation.severity.value), is_on_rows),
        problem=f"{subject} fails {wanted}{bounds}",
        remedy=str(meta.get("remedy") or f"Correct the data, or change {source}."),
        tests=dict.fromkeys(at_fault, "true") if is_on_rows else {},
        expectation=expectation,
        source=source,
        columns=tuple(dict.fromkeys([*tested, *in_condition])),
        parameters=parameters,
    )


def _severity(source: str, given: Any, is_on_rows: bool) -> Severity:
    severity = SEVERITIES.get(str(given).lower())
    if severity is None or (severity == "rejected" and not is_on_rows):
        why = ", as the expectation is not about single rows" if severity else ""
        raise LossbookError(
            f'{source}: meta.severity cannot be "{given}"{why}.\n'
            f"Use warning{', rejected' * is_on_rows} or blocking."
        )
    return severity


def _named(rule: OwnRule, taken: Collection[str]) -> OwnRule:
    """Like expectations on one column are numbered. A name that the user gave must be free."""
    if rule.name in taken and (rule.expectation.meta or {}).get("rule"):
        raise LossbookError(
            f'{rule.source}: there is already a rule "{rule.name}".\nGive meta.rule another name.'
        )
    names = [rule.name, *(f"{rule.name}_{number}" for number in range(2, len(taken) + 3))]
    return replace(rule, name=next(name for name in names if name not in taken))


def _expectation(source: str, given: Any, extract: Extract, parameters: Mapping[str, Any]) -> Any:
    """Built alone, because a suite that Great Expectations loads drops what it cannot build."""
    expectations.batch_definition()  # starts it offline
    from great_expectations.expectations import registry
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    if not (isinstance(given, dict) and "type" in given and isinstance(given.get("kwargs"), dict)):
        raise LossbookError(f'{source}: it needs a "type" and "kwargs".\n{_SAVE}')
    kind, known = str(given["type"]), registry.list_registered_expectation_implementations()
    if kind not in known:
        raise LossbookError(
            f'{source}: "{kind}" is not built into Great Expectations.\n{suggestion(kind, known)}'
        )
    if _NEEDS_SQL.search(kind):
        raise LossbookError(
            f"{source}: {kind} needs a SQL database, and suites run on pandas.\n"
            "Use a regular expression, a pair of columns or a row condition."
        )
    kwargs = {
        key: parameters.get(str(value.get("$PARAMETER")), value)
        if isinstance(value, dict)
        else value
        for key, value in given["kwargs"].items()
        if key not in _RUN_OPTIONS
    }
    try:
        kwargs = _with_dates(kwargs, [c.name for c in extract.columns if c.kind == "date"])
        configuration: Any = given | {"kwargs": kwargs, "id": None, "rendered_content": None}
        return ExpectationConfiguration(**configuration).to_domain_obj()
    except Exception as error:  # it raises pydantic's errors, its own and Python's
        cause = " ".join(str(error).split())
        raise LossbookError(f"{source}: {kind} is not valid ({cause}).\n{_SAVE}") from None


def _with_dates(kwargs: dict[str, Any], dates: Collection[str]) -> dict[str, Any]:
    """JSON holds dates as text, and to pandas no date equals a text."""
    if kwargs.get("column") in dates:
        given = {key: kwargs[key] for key in _COMPARED if isinstance(kwargs.get(key), str | list)}
        kwargs = kwargs | {key: _each(pd.Timestamp, value) for key, value in given.items()}
    if "row_condition" in kwargs:
        kwargs = kwargs | {"row_condition": _on_dates_as_text(kwargs["row_condition"], dates)}
    return kwargs


def _on_dates_as_text(condition: Any, dates: Collection[str]) -> Any:
    """A row condition becomes a pandas query, which can hold no date. So it compares text."""
    if not isinstance(condition, dict):
        return condition
    if "conditions" in condition:
        return condition | {
            "conditions": [_on_dates_as_text(c, dates) for c in condition["conditions"]]
        }
    if "parameter" not in condition or (name := condition["column"]["name"]) not in dates:
        return condition
    days = _each(lambda day: f"{pd.Timestamp(day):%Y-%m-%d}", condition["parameter"])
    return condition | {"column": {"name": name + AS_TEXT}, "parameter": days}


def _each(convert: Callable[[Any], Any], given: Any) -> Any:
    """One date, or a list of them. They must be written year first."""
    if isinstance(given, list):
        return [_each(convert, item) for item in given]
    return convert(datetime.fromisoformat(given) if isinstance(given, str) else given)


def _is_on_rows(expectation: Any) -> bool:
    from great_expectations.expectations import expectation as base

    classes = (
        base.ColumnMapExpectation,
        base.ColumnPairMapExpectation,
        base.MulticolumnMapExpectation,
    )
    return isinstance(expectation, classes) and expectation.expectation_type not in _ON_TYPES


def _columns(source: str, expectation: Any, extract: Extract) -> tuple[list[str], list[str]]:
    """The columns that an expectation tests, and those that its row condition uses."""
    of_rules = [rule.name for rule in RULES[extract.name].values() if rule.tests]
    known = [*extract.names, *ORIGIN_COLUMNS, *of_rules]
    given = [getattr(expectation, key, None) for key in ("column", "column_A", "column_B")]
    tested = [
        str(name) for name in (*given, *(getattr(expectation, "column_list", None) or ())) if name
    ]
    if expectation.expectation_type.startswith("expect_table_column"):  # a list of any names
        tested = []
    condition = expectation.configuration.to_json_dict()["kwargs"].get("row_condition")
    for name in (*tested, *_named_in(condition)):
        if name not in known:
            own = " A column of your own must be in dimensions, in book.yaml."
            raise LossbookError(
                f'{source}: {extract.name} has no column "{name}". Suites use our names, not the '
                f"file's headers.\n{suggestion(name, extract.names)}"
                + own
                * (extract.name == "policies")
            )
    text = json.dumps(condition, ensure_ascii=False)
    return tested, [name for name in known if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text)]


def _named_in(condition: Any) -> Iterator[str]:
    if isinstance(condition, dict):
        for key in ("column", "other_column"):
            if key in condition:
                yield condition[key]["name"].removesuffix(AS_TEXT)
        for part in condition.get("conditions", ()):
            yield from _named_in(part)


def _bounds(expectation: Any, columns: Collection[str]) -> str:
    """Its numeric arguments. Others, such as a set of policy numbers, may be personal."""
    keys = (
        ["mostly"]
        if set(columns) & set(PERSONAL)
        else ["min_value", "max_value", "value", "mostly"]
    )
    given = expectation.configuration.kwargs
    shown = [f"{key} {given[key]:,.10g}" for key in keys if type(given.get(key)) in (int, float)]
    return f" ({', '.join(shown)})" if shown else ""
