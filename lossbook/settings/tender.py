"""A tender file: the scheme to price, the portfolio expected, and the tariffs to compare."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from lossbook.core.codes import LUMP_SUM_COVERS, Cover, DeferredType, LoanType
from lossbook.core.months import MONTH_PATTERN
from lossbook.settings.assumptions import AssumptionSettings
from lossbook.settings.extracts import Text
from lossbook.settings.projection import Interest, Thresholds
from lossbook.settings.rates import Age
from lossbook.settings.section import Rate, Section, Share
from lossbook.settings.tender_portfolio import (
    Category,
    CoverLoadings,
    PortfolioSettings,
    SalesSettings,
)

PremiumType = Literal["single", "monthly", "quarterly", "half_yearly", "annual"]
RateBasis = Literal["initial_amount", "outstanding_balance", "attained_age"]
Loading = Annotated[Rate, Field(ge=0)]
Months = Annotated[int, Field(ge=1, le=600)]
#: The names of the tender's own tariff and mix in the results.
PROPOSED, AS_PRICED = "Proposed", "As priced"


class CoverTerms(Section):
    """The contract terms of one cover to price, named as in the schemes extract."""

    exclusion_days: int = Field(0, ge=0, le=3650)
    """Days from the start in which an event is not covered."""
    deferred_days: int = Field(0, ge=0, le=3650)
    """Days that a claim must last before a monthly benefit is due."""
    deferred_type: DeferredType = "ED"
    """ED, EM, RD or RM."""
    max_benefit_months: Months | None = None
    """Most monthly benefits paid on one claim."""
    max_age: int = Field(110, ge=1, le=120)
    """The cover ends the day before this birthday."""
    benefit_share: Rate = Field(1, gt=0, le=1000)
    """The share of the balance or instalment paid; with no loan, a multiple of the amount."""
    tax_rate: Share = 0
    """Insurance tax, on top of the commercial premium."""
    claim_ends: Literal["nothing", "cover", "insured", "policy"] = "nothing"
    """What an accepted claim ends: its cover, the insured's covers, or both borrowers' covers."""


class PremiumForm(Section):
    """How the premium is paid, and what its rate applies to.

    `basis` here is the premium basis (the amount and the age that the rate goes by), not a `Basis`
    of assumptions.
    """

    type: PremiumType = "monthly"
    """single, monthly, quarterly, half_yearly or annual. Rates are per instalment."""
    basis: RateBasis = "initial_amount"
    """A rate by entry age on the initial_amount or on the outstanding_balance, or a rate by
    attained_age on the balance."""
    earning_rule: Literal[12, 78, 45] = 12
    """How a single premium is earned, and so what a lapse refunds."""
    refund_rate: Share = 1
    """The share of the unearned premium that a lapse refunds."""
    age_bands: list[Age] = []
    """First ages of bands that each pay one rate, such as [18, 35, 50]; [18] is one rate for all.
    By default every age has its own."""
    cooling_off_days: int = Field(0, ge=0, le=360)
    """A lapse within so many days of the start refunds all that was written."""
    clawback_months: int = Field(0, ge=0, le=600)
    """A lapse within so many months of the start returns all the commission paid."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.type == "single" and self.basis != "initial_amount":
            raise ValueError("a single premium is paid once: its basis must be initial_amount")
        if self.age_bands != sorted(set(self.age_bands)):
            raise ValueError("age_bands must rise")
        return self


class Loadings(Section):
    """The loadings that turn a pure premium into the commercial premium, as fractions.

    commercial = pure (1 + margin) (1 + financing) / (1 - management - acquisition - insurer)
    """

    margin: Annotated[Loading, Field(lt=1)] = 0
    """Safety and profit, on the pure premium."""
    financing: Annotated[Loading, Field(lt=1)] = 0
    """The cost of financing commission paid in advance."""
    management: Loading = 0
    """The broker's commission for administration, as a share of the commercial premium."""
    acquisition: Loading = 0
    """The broker's commission for selling, likewise."""
    insurer: Loading = 0
    """The insurer's expenses, likewise."""

    @model_validator(mode="after")
    def _some_premium_is_left(self) -> Self:
        if self.deducted >= 1 - 1e-9:
            raise ValueError(
                f"management, acquisition and insurer take {self.deducted:.0%} of the premium, "
                "which leaves nothing for claims: bring their sum under 100%"
            )
        return self

    @property
    def deducted(self) -> float:
        """The share of the commercial premium taken by commission and the insurer's expenses."""
        return self.management + self.acquisition + self.insurer


class PlanSettings(Section):
    """`plan` in a tender: what the business plan needs beside the tariff."""

    expense_rate: Share | None = None
    """The insurer's real expenses, as a share of premium. By default, its loading."""
    investment_yield: Interest | None = None
    """Yearly return on reserves. By default, the discount rate."""
    profit_share_rate: Share = 0
    """The lender's share of each year's profit."""
    management_passed_on: Share = 0
    """The share of its management commission that the broker passes on."""
    acquisition_passed_on: Share = 0
    """The share of its acquisition commission that the broker passes on."""
    quota_share: Share = 0
    """The share of premium and claims ceded to reinsurers."""
    reinsurance_commission_rate: Share = 0
    """The reinsurers' commission, as a share of ceded premium."""
    cedes_profit_share: bool = False
    """Whether the reinsurers bear their quota of the profit share."""

    @model_validator(mode="after")
    def _reinsurance_has_a_quota(self) -> Self:
        for key in ("reinsurance_commission_rate", "cedes_profit_share"):
            if getattr(self, key) and not self.quota_share:
                raise ValueError(f"{key} needs a quota_share: give one, or remove {key}")
        return self


class Variant(Section):
    """Another tariff. What it leaves out is as proposed."""

    name: Text
    """Its name in the results."""
    sold_loadings: dict[Text, dict[Text, CoverLoadings]] = {}
    """By criterion and category, such as {smoker: {yes: 0}}."""
    loadings: Loadings = Loadings()
    """The loadings that change."""
    premium: PremiumForm = PremiumForm()
    """What changes in the form of the premium."""


class Mix(Section):
    """A portfolio other than the one priced, charged the same tariff."""

    name: Text
    """Its name in the results."""
    shares: dict[Text, dict[Text, Share]] = {}
    """Shares of lives by criterion and category, such as {smoker: {no: 65%, yes: 35%}}."""
    older_by: float = Field(0, ge=-20, le=20)
    """Years added to the mean entry age."""


class GridSettings(Section):
    """`grid` in a tender: the rates to show. By default, those that the portfolio needs."""

    ages: tuple[Age, Age] | None = None
    """Youngest and oldest entry age."""
    term_months: list[Months] = []
    """Terms."""

    @model_validator(mode="after")
    def _ages_rise(self) -> Self:
        if self.ages and self.ages[0] > self.ages[1]:
            raise ValueError("give the youngest age first")
        return self


def _keyed(given: Any) -> Any:
    """A list of covers stands for those covers on the default terms."""
    return {str(name): {} for name in given} if isinstance(given, list) else given


class Tender(Section):
    """A scheme to price: its covers, premium form, loadings, assumptions and expected portfolio.

    It is the content of the file that `lossbook price` reads, and takes the same keys. Only
    `covers` and `portfolio` are required. Price it with `price_tender`.
    """

    name: Text = "Tender"
    """The title of the results."""
    currency: str | None = Field(None, pattern="^[A-Za-z]{3}$")
    """The currency of the amounts. By default the book's, or EUR."""
    country: Text = ""
    """Selects assumptions, and the book's experience."""
    partner: Text = ""
    """Likewise. A partner that the book does not know takes its country's experience."""
    product: Text = ""
    """Selects assumptions."""
    scheme_id: Text = ""
    """A scheme of the book, to reprice it on its own experience."""
    loan_type: LoanType = "mortgage"
    """mortgage, consumer, or none for a level benefit."""
    year: int | None = Field(None, ge=1900, le=2200)
    """The first year of sales. It matters only to assumptions with a trend or year factors."""
    covers: Annotated[dict[Cover, CoverTerms], BeforeValidator(_keyed), Field(min_length=1)]
    premium: PremiumForm = PremiumForm()
    loadings: Loadings = Loadings()
    discount_rate: Interest = 0
    """Yearly rate for pure premiums and the increasing-risk reserve."""
    assumptions: AssumptionSettings | None = None
    """As in book.yaml, with tables found from the tender's folder."""
    book: str | None = None
    """In place of assumptions, the folder of a closed book, from the tender's folder."""
    month: str | None = Field(None, pattern=f"^{MONTH_PATTERN.pattern}$")
    """The book's close to use. By default, the latest."""
    assumptions_describe: Literal["reference", "average"] | None = None
    """reference: the assumptions are for a life with no true loading, and loadings come on top.
    average: they are for the portfolio as a whole, and loadings only tell categories apart. By
    default average with a book, whose experience includes its smokers, and otherwise reference."""
    portfolio: PortfolioSettings
    criteria: dict[Text, Annotated[dict[Text, Category], Field(min_length=1)]] = {}
    """Categories by criterion. sex (F, M) and smoker (no, yes) also select the assumptions."""
    sales: SalesSettings = SalesSettings()
    plan: PlanSettings = PlanSettings()
    grid: GridSettings = GridSettings()
    thresholds: Thresholds = Thresholds()
    variants: list[Variant] = []
    mixes: list[Mix] | None = None
    """By default, each criterion's most undercharged category in turn grows by half."""
    seed: int = Field(0, ge=0, lt=2**32)
    """Seed of the synthetic portfolio."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key, named, taken in (
            ("variants", self.variants, PROPOSED),
            ("mixes", self.mixes or [], AS_PRICED),
        ):
            if len({taken, *(each.name for each in named)}) <= len(named):
                raise ValueError(f'{key}: give each a name of its own, other than "{taken}"')
        for cover, terms in self.covers.items():
            if cover in LUMP_SUM_COVERS and terms.max_benefit_months:
                raise ValueError(f"covers.{cover} pays a lump sum: remove max_benefit_months")
            if terms.claim_ends == "policy" and "yes" not in self.criteria.get("co_borrower", {}):
                raise ValueError(
                    f"covers.{cover}.claim_ends is policy, and no life has a co-borrower: give "
                    "criteria.co_borrower the categories no and yes, or write insured"
                )
        if self.loan_type == "none" and (
            self.portfolio.repayment == "linear" or self.portfolio.balloon_share
        ):
            raise ValueError(
                "portfolio.repayment describes a loan, and loan_type is none: remove one of the two"
            )
        return self
