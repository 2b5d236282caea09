"""What a stage has to tell the actuary: a bad row, a guessed value, a fallback."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["warning", "rejected", "blocking"]


@dataclass(frozen=True)
class Finding:
    """One line of the `quality_findings` mart.

    The message is published, so it never holds a policy identifier or a birth date.
    """

    #: The extract concerned, or the subject of a stage that reads none, such as "assumptions".
    extract: str
    rule: str
    message: str
    severity: Severity = "warning"
    row_count: int | None = None
    #: Premium or claims at stake, in the book's currency.
    amount: float | None = None
