"""Reserves, and the tables fitted to the book's own experience."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from lossbook.core.codes import Cover
from lossbook.settings.extracts import Text
from lossbook.settings.section import Month, Rate, Section, Share, as_list, as_month, is_unset

MonthlyCover = Literal[
    "disability", "unemployment", "hospitalisation", "invalidity", "partial_invalidity"
]
PRIOR_MONTHS = 24
#: In place of a month: the data has no gap, whatever it seems to show.
COMPLETE = "complete"


def _month_or_complete(given: Any) -> str | None:
    return given if given in (None, COMPLETE) else as_month(given)


Limit = Annotated[str | None, BeforeValidator(_month_or_complete)]
Months = Annotated[list[Month] | None, BeforeValidator(as_list)]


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
    by_partner: bool = Field(True, exclude_if=bool)
    """Follow each partner's own reporting delays, by credibility, and changes in their pace."""
    prior: Literal["projection", "cape_cod"] | None = Field(None, exclude_if=is_unset)
    """Bornhuetter-Ferguson's prior: what the projection expects of the month, or cape_cod, the
    book's recent loss ratio. By default the projection, unless the basis is standard or
    prior_months or large_claim is changed."""
    prior_months: int = Field(PRIOR_MONTHS, ge=1, le=240)
    """The latest months whose loss ratio is the Cape Cod prior."""
    large_claim: dict[Cover, PositiveFloat] = Field({}, exclude_if=is_unset)
    """By cover, the cost at which a claim is capped in the Cape Cod prior. By default the 99th
    percentile of its claims, and at least five times their median."""
    prior_loss_ratio: dict[Cover, Annotated[Rate, Field(ge=0, le=10)]] = {}
    """Bornhuetter-Ferguson's prior by cover, in place of either."""
    mean_delay_days: float | None = Field(None, gt=0, le=3650)
    """Mean days from event to report, assumed when the book has too few dated claims."""
    discount_rate: Rate = Field(0, gt=-0.1, lt=0.5)
    """Yearly rate at which the estimated reserves of open claims are discounted."""

    def prior_on(self, basis: str) -> str:
        """The prior in use. Setting a key that only Cape Cod reads chooses it."""
        is_tuned = self.prior_months != PRIOR_MONTHS or self.large_claim
        return self.prior or ("cape_cod" if is_tuned or basis == "standard" else "projection")


class Adjustment(Section):
    """The actuary's change to a scheme's IBNR, in the book's currency. It is always shown apart."""

    month: Month
    """The close that holds it."""
    until: Month | None = None
    """The last close that holds it. By default the next close releases it."""
    scheme_id: Text
    """The scheme."""
    cover: Cover | None = None
    """The cover. By default, all the scheme's."""
    ibnr: float | None = None
    """The amount added to the calculated IBNR, in the book's currency at the rate of month. A
    negative one is taken off."""
    ibnr_total: float | None = None
    """Or else the IBNR to hold, in place of the calculated one."""
    reason: Text = Field(pattern=r"\S")
    """Why. It is published."""

    @model_validator(mode="after")
    def _one_amount_and_months_in_order(self) -> "Adjustment":
        if (self.ibnr is None) == (self.ibnr_total is None):
            raise ValueError("give either ibnr, to add, or ibnr_total, to hold")
        if self.last_month < self.month:
            raise ValueError("until must not be before month")
        return self

    @property
    def last_month(self) -> str:
        return self.until or self.month


class ContinuanceTable(Section):
    """A continuance table of the user's, in place of the mean duration and the book's own curve."""

    table: str
    """File of claimants left by entry age (rows) and month since the event (columns m0, m1...)."""
    to_invalidity: str | None = None
    """File of passages to invalidity by entry age and month, out of the same entrants."""
    invalidity: str | None = None
    """File of invalids left by age at passage (rows) and year (columns y0, y1...). In a scheme that
    has an invalidity cover, these two tables serve that cover and not disability."""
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


class PartnerPeriods(Section):
    """What is known of one partner's data. A key left out is judged from the data."""

    claims_from: Limit = None
    """The first month whose claims are all in the files, or complete."""
    claims_to: Limit = None
    """The last month whose reports of claims have all come, or complete."""
    exits_to: Limit = None
    """The last month whose lapses have all come, or complete."""
    mass_lapses: Months = None
    """Months whose lapses will not recur, and are left out of the lapse rates. [] for none."""
    reporting_changed: Months = None
    """Months of the event from which claims are reported at a new pace. [] for none."""

    @model_validator(mode="after")
    def _months_in_order(self) -> "PartnerPeriods":
        first, last = self.claims_from, self.claims_to
        if first and last and COMPLETE not in (first, last) and first > last:
            raise ValueError("claims_from must not be after claims_to")
        return self


class ExperienceSettings(Section):
    """`experience` in book.yaml."""

    continuance: ContinuanceSettings = ContinuanceSettings()
    mortality: MortalityTableSettings = MortalityTableSettings()
    periods: dict[Text, PartnerPeriods] = Field({}, exclude_if=is_unset)
    """By partner, what overrules the gaps and changes that a close finds in its data."""
