"""Settings of the data quality checks and of the reconciliation with the ledger."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from lossbook.core.findings import Severity
from lossbook.settings.section import Section, Share


class QualitySettings(Section):
    """`quality` in book.yaml."""

    severity: dict[str, dict[str, Severity]] = {}
    """Changes to rules, ours or your own, by extract, such as
    {policies: {implausible_age: rejected}}."""
    max_rejected_share: Share = 0.05
    """The share of premium that may be rejected before the close is blocked."""
    min_entry_age: NonNegativeInt = 18
    """A younger age at the start is implausible."""
    max_entry_age: NonNegativeInt = 85
    """An older age at the start is implausible."""
    max_amount: PositiveFloat = 10_000_000
    """A larger premium, benefit, loan or claim, in the book's currency, is implausible."""
    max_loan_rate: Share = 0.36
    """A higher yearly rate on a loan is implausible."""
    claim_grace_days: NonNegativeInt = Field(31, le=36_500)
    """A claim this soon after the end of its cover is kept, with a warning."""
    history: dict[str, Literal["complete", "in_force_only"]] = {}
    """Whether a partner's snapshot includes ended policies; by default, judged from its rows."""


class ReconciliationSettings(Section):
    """`reconciliation` in book.yaml."""

    warning_ratio: Share = 0.02
    """A gap of this share of the ledger's amount is a warning."""
    break_ratio: Share = 0.05
    """A gap of this share of the ledger's amount is a break."""
    minimum_amount: NonNegativeFloat = 1
    """A smaller gap, in the book's currency, is never a warning or a break."""
    block_above: NonNegativeFloat | None = None
    """Block the close if the breaks add up to more, in the book's currency. By default, never."""
    commission_basis: Literal["written_less_refunds", "written", "earned", "paid"] = (
        "written_less_refunds"
    )
    """The premium on which the ledger books commission. `paid` is as `written_less_refunds`, and
    also settles a change of rate on the premium then unearned."""

    @model_validator(mode="after")
    def _a_break_is_worse_than_a_warning(self) -> "ReconciliationSettings":
        if "warning_ratio" in self.model_fields_set and self.warning_ratio > self.break_ratio:
            raise ValueError("warning_ratio cannot be above break_ratio")
        return self
