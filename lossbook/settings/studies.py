"""The yearly studies. They are read when a study runs, and change nothing in a close."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from lossbook.core.codes import Cover
from lossbook.settings.experience import ContinuanceTable, MonthlyCover
from lossbook.settings.extracts import Text
from lossbook.settings.projection import Interest
from lossbook.settings.rates import Incidence
from lossbook.settings.section import Rate, Section, Share

Loading = Annotated[Rate, Field(ge=0, le=5)]
PositiveShare = Annotated[Rate, Field(gt=0, le=1)]


class TreatySettings(Section):
    """The treaties that are priced. The loadings' defaults are illustrative."""

    quota_shares: list[PositiveShare] | None = None
    """Shares to cede of what the schemes' own quota shares leave. By default 25%, 50% and the
    least that keeps a bad year within the profit limit."""
    retentions: list[PositiveFloat] | None = None
    """What an excess of loss leaves the insurer on one life and event. By default the claim sizes
    above which lie a quarter, and a tenth, of the book's expected cost."""
    stop_losses: list[Annotated[Rate, Field(ge=1, le=20)]] | None = None
    """Where a stop loss attaches, as a multiple of the year's expected claims. By default 100%,
    125%, 150% and the highest that keeps a bad year within the profit limit."""
    stop_loss_limit: Annotated[Rate, Field(gt=0)] | None = None
    """The most that a stop loss pays, as a multiple of expected claims. By default, no limit."""
    expense_loading: Loading = 0.10
    """The reinsurer's charge, as a share of the mean recovery."""
    risk_loading: Loading = 0.20
    """Its further charge, as a share of the recovery's standard deviation."""


class ReinsuranceSettings(Section):
    """`lossbook study reinsurance`."""

    profit_limit: Annotated[Rate, Field(gt=0, le=10)] = 0.5
    """Reinsurance is indicated when a stress costs more than this share of the year's profit."""
    min_claims: int = Field(50, ge=30)
    """Disability claims that a partner needs for a regression and copulas of its own."""
    max_pieces: int = Field(3, ge=1, le=4)
    """The most straight pieces in the regression of incidence on age."""
    draws: int = Field(10_000, ge=1000, le=1_000_000)
    """Pairs drawn from each piece's copula."""
    quantile: Annotated[Rate, Field(ge=0.5, le=1)] = 1
    """The quantile of the rates drawn at an age that is its stressed rate. 1 is the worst."""
    years: int = Field(20_000, ge=2000, le=200_000)
    """Simulated years."""
    prior_uncertainty: PositiveShare = 0.30
    """Relative standard error of a claim rate with no experience behind it. Claims narrow it."""
    volatility: dict[Cover, Share] = {"unemployment": 0.15}
    """Relative standard deviation of a cover's rate from year to year, common to all partners."""
    other_volatility: Share = 0.05
    """The same for the covers not listed."""
    recoveries: Annotated[Rate, Field(gt=-1, le=0)] = -0.25
    """The continuance stress: the change in the rate at which disability claims end."""
    treaties: TreatySettings = TreatySettings()


class InflationSettings(Section):
    """Yearly inflation of expenses. A figure given here replaces the one fitted to the series."""

    series: str | None = None
    """A file of past inflation, such as tables/inflation.csv, with the columns period (2024 or
    2024-06) and either rate or index."""
    mean: Interest | None = None
    """The long-run rate. Without a series, 2%."""
    start: Interest | None = None
    """The rate at the close: by default the series' last, or else the mean."""
    reversion: Annotated[float, Field(gt=0, le=50)] | None = None
    """The yearly speed of return to the mean. Without a series, 0.3."""
    volatility: Annotated[Rate, Field(ge=0, le=0.2)] | None = None
    """Yearly volatility of the rate. Without a series, 1%."""
    on_expense_rate: bool = False
    """Whether the schemes' `expense_rate` inflates too, and not only `accounts.expenses`."""


class ClaimLapseSettings(Section):
    """After a claim, yearly lapses in percent of months on claim / (months healthy since² + 1)."""

    floor: Annotated[Rate, Field(ge=0, lt=1)] | None = None
    """The lowest yearly rate, which is also that of lives who never claimed. By default, the
    close's lapse rates."""
    cap: Annotated[Rate, Field(gt=0, lt=1)] = 0.5
    """The highest yearly rate."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if (self.floor or 0) > self.cap:
            raise ValueError("floor must not be above cap")
        return self


class CapitalSettings(Section):
    """Required capital and its costs. The defaults are illustrative, and no regulator's."""

    of_premium: Loading = 0.16
    """Required capital, as a share of yearly earned premium net of the quota share."""
    of_reserves: Loading = 0.04
    """Further required capital, as a share of net claim reserves."""
    investment_cost: Share = 0.002
    """Yearly cost of managing the assets that back it."""
    cost_of_risk: Share = 0.04
    """Yearly charge on it for the risks that cannot be hedged."""
    net_assets: float | None = None
    """Shareholders' net assets at market value. By default, just the required capital."""


class TableSwap(Section):
    """Other tables to value the book on."""

    incidence: dict[Cover, Incidence] = {}
    """Claim rates by cover, as under `assumptions.covers`. Experience does not adjust them."""
    continuance: dict[MonthlyCover, ContinuanceTable] = {}
    """Continuance tables by cover, written as under `experience.continuance.tables`."""

    @field_validator("incidence")
    @classmethod
    def _rates_alone(cls, given: dict[Cover, Incidence]) -> dict[Cover, Incidence]:
        if "death" in given:
            raise ValueError("death has no incidence table: stress mortality in a scenario")
        for cover, rate in given.items():
            if rate.form is None:
                raise ValueError(f"give {cover} a frequency, by_age, table, share_of or diseases")
            if rate.claim_months:
                raise ValueError(f"remove {cover}'s claim_months: swap durations under continuance")
        return given

    @model_validator(mode="after")
    def _swaps_something(self) -> Self:
        if not self.incidence and not self.continuance:
            raise ValueError("nothing is swapped: give incidence, continuance or both")
        return self


class ValueSettings(Section):
    """`lossbook study value`."""

    paths: int = Field(1000, ge=100, le=100_000)
    """Paths simulated at first."""
    max_paths: int = Field(5000, ge=100, le=100_000)
    """Paths are added up to this number, until the book's PVFP is precise enough."""
    precision: PositiveShare = 0.01
    """The standard error aimed at, as a share of the book's PVFP."""
    yield_curve: str | Annotated[dict[PositiveFloat, Interest], Field(min_length=1)] | None = None
    """Zero-coupon rates by term in years: {1: 2%, 10: 3%}, or a file with the columns term and
    rate. By default, the close's `accounts.discount`."""
    investment_yield: Literal["forward"] | Interest = "forward"
    """What reserves earn: the curve's forward rates, or one yearly rate."""
    tax_rate: Annotated[Rate, Field(ge=0, lt=1)] = 0.25
    """Tax on profits. The default is illustrative."""
    one_claim_at_a_time: bool = True
    """Whether a cover on claim can start no other claim until it recovers."""
    repeat_claim_saving: Share = 0
    """The fall in `accounts.expenses.per_claim` for each earlier claim of the same life."""
    claim_lapse: ClaimLapseSettings | None = None
    """Lapses that depend on past claims: {} turns them on."""
    inflation: InflationSettings = InflationSettings()
    capital: CapitalSettings = CapitalSettings()
    swaps: dict[Text, TableSwap] = {}
    """By name, tables whose effect on PVFP is shown."""


class StudySettings(Section):
    """`studies` in book.yaml."""

    reinsurance: ReinsuranceSettings = ReinsuranceSettings()
    value: ValueSettings = ValueSettings()
