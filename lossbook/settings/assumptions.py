"""Standard assumptions, and how the book's experience adjusts them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PositiveFloat, field_validator, model_validator

from lossbook.core.codes import LUMP_SUM_COVERS, Cover, LoanType
from lossbook.settings.experience import MonthlyCover
from lossbook.settings.rates import AdjustedRate, Frequency, Incidence, LapseRates
from lossbook.settings.section import Rate, Section, Share

CredibilityModel = Literal["standard", "raw", "buhlmann_straub", "jewell", "hachemeister"]


def _as_labels(given: Any) -> Any:
    """One label or several, as text: YAML reads scheme 12 as a number."""
    labels = given if isinstance(given, list) else [given]
    return None if given is None else [str(x) if isinstance(x, int) else x for x in labels]


Labels = Annotated[list[str] | None, BeforeValidator(_as_labels)]


class Scope(Section):
    """Part of the book. Each key takes a value or a list; a key left out matches everything."""

    country: Labels = None
    """Countries, as in the schemes extract."""
    partner: Labels = None
    """Partners."""
    product: Labels = None
    """Products."""
    scheme_id: Labels = None
    """Schemes."""

    def matches(self, row: Mapping[Any, Any]) -> bool:
        """Whether `row`, a mapping with this scope's keys, is within the scope."""
        return all(wanted is None or row.get(key) in wanted for key, wanted in self)


class RateScope(Scope):
    """Part of the book. Each key takes a value or a list; a key left out matches everything."""

    loan_type: Annotated[list[LoanType] | None, BeforeValidator(_as_labels)] = None
    """mortgage, consumer or none."""


class Rates(Section):
    """Mortality, lapses and claims. What is left out keeps its default."""

    mortality: AdjustedRate = AdjustedRate()
    """Thins every cover, and is the claim rate of death covers. By default, TH and TF 00-02."""
    lapse: LapseRates | None = None
    """Yearly lapse rates by policy year. The last repeats."""
    covers: dict[Cover, Incidence] = {}
    """Claim rates of the covers other than death."""

    @field_validator("covers")
    @classmethod
    def _keys_suit_the_cover(cls, covers: dict[Cover, Incidence]) -> dict[Cover, Incidence]:
        if "death" in covers:
            raise ValueError("the rate of death is set under mortality, not under covers")
        for cover, rate in covers.items():
            if cover in LUMP_SUM_COVERS and rate.claim_months:
                raise ValueError(f"{cover} pays a lump sum: remove its claim_months")
        return covers


class Override(Rates):
    """Rates for part of the book. They replace the general ones key by key."""

    where: RateScope
    """The part of the book."""


class AssumptionSettings(Rates):
    """`assumptions` in book.yaml."""

    basis: Literal["standard", "experience"] = "experience"
    """standard projects the assumptions as written; experience adjusts them by the book's own."""
    overrides: list[Override] = []
    """Rates by country, partner, product, scheme or loan type. A later one wins."""
    male_share: Share = 0.5
    """Share of men among the insured of unknown sex."""
    smoker_share: Share = 0.25
    """Share of smokers among the insured of unknown smoker status."""
    base_year: int | None = Field(None, ge=1900, le=2200)
    """The calendar year that the rates are for. Required with a trend."""
    exclude_time_on_claim: bool = False
    """Take time on claim out of a monthly cover's exposure, in the study and the projection."""
    waive_premiums: list[MonthlyCover] = []
    """Covers during whose claims the policy's periodic premiums are not collected."""

    @model_validator(mode="after")
    def _a_trend_has_a_start(self) -> "AssumptionSettings":
        layers: list[Rates] = [self, *self.overrides]
        rates = [rate for layer in layers for rate in (layer.mortality, *layer.covers.values())]
        if self.base_year is None and any(rate.trend for rate in rates):
            raise ValueError("a trend needs base_year, the calendar year that the rates are for")
        return self


class Forced(Section):
    """A model or a frequency imposed on part of the book."""

    where: Scope = Scope()
    """The part of the book. By default, all of it."""
    cover: Cover | None = None
    """The cover. By default all, which only a model allows."""
    model: CredibilityModel | None = None
    """The model to use."""
    frequency: Frequency | None = None
    """Accepted claims per year of exposure. The standard rates are scaled to average this."""

    @model_validator(mode="after")
    def _model_or_frequency(self) -> "Forced":
        if (self.model is None) == (self.frequency is None):
            raise ValueError("give either a model or a frequency")
        if self.frequency is not None and self.cover is None:
            raise ValueError("say which cover the frequency is for")
        return self


class CredibilitySettings(Section):
    """`credibility` in book.yaml."""

    model: CredibilityModel | Literal["auto"] = "auto"
    """auto chooses by back-test, for each country and cover, among the last three."""
    measure: Literal["actual_to_expected", "frequency"] = "actual_to_expected"
    """What the models are fitted to. With one flat standard rate the two agree; otherwise frequency
    lets a scheme's mix of ages pass for its risk. Death always uses actual_to_expected."""
    method: Literal["buhlmann-gisler", "ohlsson", "iterative"] = "iterative"
    """The estimator of the variances between schemes and between partners."""
    min_spread: Share = 0.15
    """The least that schemes are taken to differ: a standard deviation, as a share of their mean.
    A handful of schemes often look alike by chance, and would then get no credibility at all."""
    max_spread: Annotated[Rate, Field(gt=0, le=100)] = 0.5
    """The most that schemes, or partners, are taken to differ. Without it, one claim in a tiny
    scheme can pass for a vast difference between schemes, and be believed."""
    pool_covers: bool = False
    """Fit Jewell's model to a country's covers together, as a third level under the scheme."""
    years: int = Field(10, ge=1, le=30)
    """Calendar years of experience used, the year of the close included."""
    lapse_years: int = Field(5, ge=1, le=30)
    """The same for lapses, which follow interest rates and so age faster."""
    full_credibility_claims: PositiveFloat = 1082
    """Claims at which a country's experience replaces the standard assumption in full."""
    overrule_standard: bool = True
    """Give a country's experience more weight than the square-root rule does, where the claims
    of one of its covers differ from the standard by more than chance can explain."""
    other_exits_lapse: bool = True
    """Count exits for the reason `other` as lapses, since the projection has no third exit."""
    follow_payouts: bool = True
    """Scale the cost of claims where settled ones were clearly not paid what their terms imply."""
    borrow_from_related: bool = Field(True, exclude_if=bool)
    """Let a rare cover with no rate of its own in book.yaml lean on its country's experience of a
    related one, in place of the standard assumption."""
    blends: dict[str, Annotated[dict[str, PositiveFloat], Field(min_length=1)]] = {}
    """For a country with little experience, the countries it leans on in place of the standard
    assumption, with their weights: {PT: {ES: 0.6, IT: 0.4}}."""
    force: list[Forced] = []
    """Models or frequencies imposed on parts of the book. A later one wins."""

    @model_validator(mode="after")
    def _spreads_in_order(self) -> "CredibilitySettings":
        if self.min_spread > self.max_spread:
            raise ValueError("min_spread must not be over max_spread")
        return self

    @property
    def spread(self) -> tuple[float, float]:
        return self.min_spread, self.max_spread
