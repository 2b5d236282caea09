"""Settings of premiums, new business, accounts, profitability thresholds and computing."""

from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from lossbook.core.codes import Cover
from lossbook.settings.extracts import Text
from lossbook.settings.section import Rate, Section, Share

Growth = Annotated[Rate, Field(ge=-1, le=5)]
Interest = Annotated[Rate, Field(gt=-0.5, lt=0.5)]
Counts = NonNegativeFloat | Annotated[list[NonNegativeFloat], Field(min_length=1)]


class PremiumSettings(Section):
    """`premiums` in book.yaml."""

    current: bool | list[Text] = False
    """Whether `premium` is today's instalment and not the one at issue: true, or a list of the
    partners for which it is. It matters where premium_basis is outstanding_balance or
    attained_age."""


class NewBusinessSettings(Section):
    """`new_business` in book.yaml. Without a growth or a target, a partner follows its trend."""

    years: int = Field(3, ge=0, le=20)
    """Years of future sales."""
    growth: Growth | dict[Text, Growth] | None = None
    """Yearly growth of sales, for the book or by partner."""
    target: Counts | dict[Text, Counts] | None = None
    """Policies sold a year, for the book or by partner. In a list by year, the last repeats."""
    trend_cap: Share = 0.15
    """The most that a partner's own trend may add or take off in a year."""

    @model_validator(mode="after")
    def _one_method_each(self) -> Self:
        if self.target is None or self.growth is None:
            return self
        if not isinstance(self.target, dict):
            raise ValueError("give a growth or a target for the whole book, not both")
        if isinstance(self.growth, dict) and (both := self.growth.keys() & self.target.keys()):
            raise ValueError(f"{min(both)} has both a growth and a target: keep one")
        return self


class ExpenseSettings(Section):
    """Expenses on top of each scheme's `expense_rate`, in the book's currency."""

    per_policy: NonNegativeFloat = 0
    """A year, shared equally among the policy's covers."""
    per_claim: NonNegativeFloat = 0
    """For each accepted claim."""
    share_of_claims: Share = 0
    """As a share of claims incurred."""


class AccountSettings(Section):
    """`accounts` in book.yaml."""

    expenses: ExpenseSettings = ExpenseSettings()
    expense_loading: Share | None = None
    """The share of premium priced in for expenses; by default each scheme's `expense_rate`."""
    carry_losses_forward: bool = False
    """Whether a scheme's losses reduce its profit share in later years."""
    investment_yield: Interest = 0
    """Yearly return on unearned premium and claim reserves, less commission already paid."""
    discount: Interest | Annotated[dict[PositiveFloat, Interest], Field(min_length=1)] = 0.03
    """A yearly rate, or zero-coupon rates by term in years, such as {1: 2%, 10: 3%}. The default
    is illustrative."""


class Thresholds(Section):
    """`thresholds` in book.yaml: combined ratios."""

    profitable: Annotated[Rate, Field(gt=0, le=2)] = 0.90
    """Under this a scheme is profitable."""
    unacceptable: Annotated[Rate, Field(gt=0, le=2)] = 0.95
    """Over this a scheme is unacceptable."""
    target: Annotated[Rate, Field(gt=0, le=2)] | None = None
    """What repricing aims at; by default the profitable threshold."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.profitable > self.unacceptable:
            raise ValueError("profitable must not be above unacceptable")
        return self

    @property
    def target_ratio(self) -> float:
        """The target combined ratio of repricing."""
        return self.target or self.profitable


class OutlookSettings(Section):
    """`outlook` in book.yaml: the 90% ranges."""

    volatility: dict[Cover, Share] = {}
    """By cover, the relative standard deviation of its claim rate from year to year, beyond
    chance. By default it is estimated from the book's years."""


class ComputeSettings(Section):
    """`compute` in book.yaml. Nothing here changes a figure beyond rounding."""

    dask_scheduler: str | None = None
    """A Dask scheduler's address, such as tcp://10.0.0.5:8786, to project on that cluster."""
    read_on_cluster: bool = Field(False, exclude_if=lambda on: not on)
    """Read the extracts on that cluster too. Its workers then see the identifiers."""
    shard_covers: int = Field(1_000_000, ge=1)
    """Covers projected at a time."""
    database_memory_gb: PositiveFloat | None = None
    """What DuckDB may hold before it spills to disk; by default it grows with the extracts."""
