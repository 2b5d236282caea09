"""The data quality rule, and the rules that follow from the declaration of an extract's columns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from lossbook.core.findings import Severity
from lossbook.schema.columns import Column, Extract


@dataclass(frozen=True)
class QualityRule:
    """One data quality check: its tests, its severity, and the wording of its finding."""

    name: str
    severity: Severity
    #: What is wrong, as a clause.
    problem: str
    remedy: str
    #: For each column that can be at fault, SQL on the extract's facts that is true of a bad row.
    #: Keys of `quality` in book.yaml are $parameters. A rule on a whole extract has no tests.
    tests: Mapping[str, str] = field(default_factory=dict)
    #: With limits (low, high), the single test gives a number, and a row fails outside them. A
    #: limit given as text is the name of a `quality` setting.
    limits: tuple[float | str | None, float | str | None] | None = None
    #: The row cannot be used, so the rule cannot be made a warning.
    unusable: bool = False

    @property
    def statement(self) -> str:
        """`problem` with a capital, to start a sentence."""
        return self.problem[0].upper() + self.problem[1:]

    @property
    def severities(self) -> tuple[Severity, ...]:
        """The severities that book.yaml may give this rule."""
        if not self.tests:
            return ("warning", "blocking")
        return ("rejected", "blocking") if self.unusable else ("warning", "rejected", "blocking")

    @property
    def observed(self) -> str:
        """SQL for the value that its expectation tests: a flag, or a number if it has limits."""
        either = " OR ".join(f"({test})" for test in self.tests.values())
        if self.limits is None:
            return f"coalesce({either}, false)"
        limit = next(x for x in self.limits if x is not None)  # a blank passes
        return f"coalesce({either}::DOUBLE, {f'${limit}' if isinstance(limit, str) else limit})"

    def limits_in(self, settings: Mapping[str, Any]) -> tuple[float | None, float | None] | None:
        """`limits` as numbers, given the `quality` settings."""
        if self.limits is None:
            return None
        low, high = (settings[x] if isinstance(x, str) else x for x in self.limits)
        return low, high


def each(columns: str, test: str) -> dict[str, str]:
    """The same test, with `{0}` for the column, on several columns."""
    return {column: test.format(column) for column in columns.split()}


DUPLICATE = QualityRule(
    "duplicate_row",
    "rejected",
    "the row repeats another exactly",
    "Remove the copy. One of them is kept.",
    {"": "is_copy"},
)

#: Codes that describe a person or a loan. The close has a fallback for each, so the row is kept.
TRAITS = ("sex", "smoker", "loan_type")


def column_rules(extract: Extract, severity: Severity = "rejected") -> list[QualityRule]:
    """The rules against values that could not be read, and blanks where a value is required."""

    def unreadable(columns: Iterable[Column]) -> dict[str, str]:
        return {c.name: f"list_contains(unreadable, '{c.name}')" for c in columns}

    def of_kind(*kinds: str) -> list[Column]:
        return [column for column in extract.columns if column.kind in kinds]

    settings = f"extracts.{extract.name}"
    map_code = f"Correct the row, or map the code under {settings}.values in book.yaml."
    traits = [c for c in of_kind("code") if c.name in TRAITS and not c.required]
    covers = [c for c in of_kind("code") if c.name == "cover"]
    blanks = {c.name: f"{c.name} IS NULL" for c in extract.columns if c.required}
    blanks |= {group[0]: " AND ".join(f"{c} IS NULL" for c in group) for group in extract.one_of}
    rules = [
        QualityRule(
            "invalid_date",
            severity,
            "a value is not a date",
            f"Correct the row, or set {settings}.date_format in book.yaml.",
            unreadable(of_kind("date", "period")),
        ),
        QualityRule(
            "invalid_number",
            severity,
            "a value is not a number of the kind expected",
            f"Correct the row, or set {settings}.decimal in book.yaml.",
            unreadable(of_kind("amount", "rate", "integer")),
        ),
        QualityRule(
            "invalid_identifier",
            severity,
            "a spreadsheet has turned an identifier or a name into a rounded number or an error",
            "Export the column again, as text.",
            unreadable(of_kind("identifier", "text")),
            unusable=True,
        ),
        QualityRule(
            "unknown_cover",
            severity,
            "the cover is not known",
            map_code,
            unreadable(covers),
            unusable=True,
        ),
        QualityRule(
            "unknown_code",
            severity,
            "a code is not known",
            map_code,
            unreadable(c for c in of_kind("code") if c not in traits + covers),
        ),
        QualityRule(
            "missing_value",
            severity,
            "a required value is blank",
            f"Fill it in, or set {settings}.defaults in book.yaml.",
            blanks,
            unusable=True,
        ),
        QualityRule(
            "unknown_trait",
            "warning",
            "a descriptive code is not known, and is taken as blank",
            map_code,
            unreadable(traits),
        ),
    ]
    return [rule for rule in rules if rule.tests]
