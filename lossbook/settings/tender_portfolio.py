"""The portfolio that a tender describes: banded totals, categories and correlations."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from lossbook.core.codes import COVERS, Cover
from lossbook.settings.assumptions import RateScope
from lossbook.settings.extracts import Text
from lossbook.settings.section import Rate, Section, Share

Figure = Annotated[Rate, Field(ge=0)]


def _for_every_cover(given: Any) -> Any:
    return given if given is None or isinstance(given, dict) else dict.fromkeys(COVERS, given)


#: One loading for all covers, or one for each; a cover left out has none.
CoverLoadings = Annotated[
    dict[Cover, Annotated[Rate, Field(gt=-1, le=10)]], BeforeValidator(_for_every_cover)
]


class Band(Section):
    """One line of a tender's table."""

    start: Figure = Field(alias="from")
    """The band's lowest value. It runs up to the next band's."""
    to: Figure | None = None
    """The band's highest value. Needed only on the last band; without it, that of amounts is a
    Pareto tail."""
    share: Share | None = None
    """The band's share of lives."""
    count: NonNegativeFloat | None = None
    """Or its number of lives."""
    mean: Figure | None = None
    """The mean within the band, if known."""
    total: NonNegativeFloat | None = None
    """Or, with count, the band's sum."""

    @model_validator(mode="after")
    def _size_and_mean_given_once(self) -> Self:
        if (self.share is None) == (self.count is None):
            raise ValueError("give the band a share or a count")
        if self.total is not None and (self.count is None or self.mean is not None):
            raise ValueError("a total goes with a count, and in place of a mean")
        return self

    @property
    def known_mean(self) -> float | None:
        return self.total / self.count if self.total is not None and self.count else self.mean


class Distribution(Section):
    """The distribution of one variable: a single number, values with their shares, or bands."""

    values: dict[Figure, Share] | None = Field(None, min_length=1)
    """Each value's share of lives, such as {120: 30%, 240: 70%}."""
    bands: list[Band] | None = Field(None, min_length=1)
    """Bands, from the lowest up."""
    mean: Figure | None = None
    """The overall mean, with bands that do not give their own."""

    @model_validator(mode="before")
    @classmethod
    def _one_number(cls, given: Any) -> Any:
        return {"values": {given: 1}} if isinstance(given, int | float | str) else given

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.values is None) == (self.bands is None):
            raise ValueError("give one number, or values, or bands")
        if self.values and self.mean is not None:
            raise ValueError("a mean goes with bands, not with values")
        if len({band.share is None for band in self.bands or []}) > 1:
            raise ValueError("give every band a share, or every band a count")
        for band, above in pairwise(self.bands or []):
            # 18 to 29 then 30 to 39 is as usual as 18 to 30 then 30 to 40.
            if band.to is not None and above.start not in (band.to, band.to + 1):
                raise ValueError(
                    f"one band ends at {band.to:,.10g} and the next starts at {above.start:,.10g}: "
                    "leave no gap or overlap"
                )
        return self


class Category(Section):
    """One answer to a criterion, such as smoker: yes."""

    share: Share | None = None
    """Its share of lives. With portfolio.like, sex, smoker and co_borrower can do without."""
    true_loading: CoverLoadings = {}
    """Its extra risk: one loading, or by cover, such as {death: 70%, disability: 25%}."""
    sold_loading: CoverLoadings | None = None
    """The loading that the tariff charges for it. By default, the true one."""


class Correlation(Section):
    """Two variables that move together. Categories count in the order in which they are written."""

    between: tuple[Text, Text]
    """Two of entry_age, amount, term_months, loan_rate, insured_share and the criteria."""
    value: Rate = Field(ge=-1, le=1)
    """Pearson's correlation."""


class PortfolioSettings(Section):
    """`portfolio` in a tender: who will be insured."""

    like: RateScope | None = None
    """Imitate the recent sales of this part of the book, such as {scheme_id: FR01}, in whatever
    is not given here."""
    entry_age: Distribution | None = None
    """Age last birthday at the start."""
    amount: Distribution | None = None
    """The loan; with no loan, the benefit."""
    term_months: Distribution | None = None
    """Length of the loan and of the cover."""
    loan_rate: Distribution | None = None
    """The loan's yearly interest rate."""
    insured_share: Distribution | None = None
    """The share of the loan insured on each life. By default, all of it."""
    repayment: Literal["annuity", "in_fine", "linear", "balloon"] = "annuity"
    """How the loans are repaid."""
    balloon_share: Share = 0
    """Of a balloon loan, the share of the amount that is left to repay with the last instalment."""
    deferral_months: int = Field(0, ge=0, le=120)
    """First months in which only interest is paid."""
    term_step_months: int = Field(12, ge=1, le=60)
    """Terms drawn from bands or from the book are rounded to a multiple of this."""
    correlations: list[Correlation] = []
    """Pairs left out are uncorrelated, or as in the book."""
    synthetic_lives: int = Field(100_000, ge=1_000, le=2_000_000)
    """Lives drawn to stand for the portfolio."""

    @model_validator(mode="after")
    def _a_balloon_has_a_size(self) -> Self:
        if self.repayment == "balloon" and not self.balloon_share:
            raise ValueError("repayment is balloon: give its balloon_share, such as 30%")
        if self.repayment != "balloon" and self.balloon_share:
            raise ValueError(
                f"balloon_share is given, and repayment is {self.repayment}: write repayment: "
                "balloon, or remove balloon_share"
            )
        return self


class SalesSettings(Section):
    """`sales` in a tender."""

    lives: PositiveFloat = 1_000
    """Lives insured in the first year."""
    years: int = Field(1, ge=1, le=30)
    """Years of sales."""
    growth: Rate = Field(0, gt=-1, le=5)
    """Yearly growth of sales."""
