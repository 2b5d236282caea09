"""Reserves, and the tables fitted to the book's own experience."""

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, model_validator

from lossbook.core.codes import Cover
from lossbook.settings.section import Rate, Section, Share

MonthlyCover = Literal["disability", "unemployment", "hospitalisation"]


class ReservingSettings(Section):
    """`reserving` in book.yaml."""

    ibnr: Literal["chain_ladder", "bornhuetter_ferguson", "none"] = "chain_ladder"
    """How claims not yet reported are estimated. chain_ladder still uses Bornhuetter-Ferguson for
    the greenest months; bornhuetter_ferguson uses it for all; none holds no IBNR."""
    green_below: Share = 0.8
    """A month is green while less than this share of its claims is expected to be reported."""
    max_delay_months: int = Field(36, ge=1, le=120)
    """Claims are taken to be all reported this many months after the month of their event."""
    min_claims: int = Field(30, ge=1)
    """A cover with fewer dated claims takes the reporting delays of all covers together."""
    prior_months: int = Field(24, ge=1, le=240)
    """The latest months whose loss ratio is Bornhuetter-Ferguson's prior."""
    prior_loss_ratio: dict[Cover, Annotated[Rate, Field(ge=0, le=10)]] = {}
    """Bornhuetter-Ferguson's prior by cover, in place of the book's own recent loss ratio."""
    mean_delay_days: float | None = Field(None, gt=0, le=3650)
    """Mean days from event to report, assumed when the book has too few dated claims."""
    discount_rate: Rate = Field(0, gt=-0.1, lt=0.5)
    """Yearly rate at which the estimated reserves of open claims are discounted."""


class ContinuanceTable(Section):
    """A continuance table of the user's, in place of the mean duration and the book's own curve."""

    table: str
    """File of claimants left by entry age (rows) and month since the event (columns m0, m1...)."""
    to_invalidity: str | None = None
    """File of passages to invalidity by entry age and month, out of the same entrants."""
    invalidity: str | None = None
    """File of invalids left by age at passage (rows) and year (columns y0, y1...)."""
    use: bool = True
    """false shows the table in the comparison of reserves, and uses it for nothing else."""

    @model_validator(mode="after")
    def _invalidity_needs_both_tables(self) -> "ContinuanceTable":
        if (self.to_invalidity is None) != (self.invalidity is None):
            raise ValueError("give both to_invalidity and invalidity, or neither")
        return self


class ContinuanceSettings(Section):
    """How long claims for a monthly benefit last."""

    min_claims: int = Field(50, ge=5)
    """Ended claims that a cover needs for a curve of its own."""
    min_claims_by_age: int = Field(1000, ge=50)
    """Ended claims that a cover needs for its curve to vary by entry age."""
    tables: dict[MonthlyCover, ContinuanceTable] = {}
    """The user's tables, by cover."""


class MortalityTableSettings(Section):
    """The mortality tables fitted to the book's deaths."""

    smoother: Literal["p_splines", "whittaker_henderson"] = "p_splines"
    """How crude rates are smoothed."""
    smoothing: PositiveFloat | None = None
    """The smoother's penalty. By default it is chosen from the data."""
    first_year: int | None = Field(None, ge=1900)
    """First calendar year of the study. By default, the book's first."""
    last_year: int | None = Field(None, ge=1900)
    """Last calendar year of the study. By default, the year of the close."""
    min_deaths: int = Field(300, ge=30)
    """With fewer deaths, a table is one factor on the current table."""
    select_years: int = Field(3, ge=0, le=10)
    """Policy years that get a selection factor."""

    @model_validator(mode="after")
    def _years_in_order(self) -> "MortalityTableSettings":
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise ValueError("first_year must not be after last_year")
        return self


class ExperienceSettings(Section):
    """`experience` in book.yaml."""

    continuance: ContinuanceSettings = ContinuanceSettings()
    mortality: MortalityTableSettings = MortalityTableSettings()
