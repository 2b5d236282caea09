"""The forms in which a standard rate of death or of claims can be written."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveFloat, model_validator

from lossbook.core.codes import Cover
from lossbook.settings.section import Rate, Section, Share, as_list, is_unset

Sex = Literal["M", "F"]
Factor = Annotated[Rate, Field(ge=0, le=100)]
MAX_FREQUENCY = 5
Frequency = Annotated[Rate, Field(ge=0, le=MAX_FREQUENCY)]
Age = Annotated[int, Field(ge=0, le=120)]
Year = Annotated[int, Field(ge=1900, le=2200)]

#: The keys that each give a rate on their own. The others only adjust it.
FORMS = ("frequency", "by_age", "table", "share_of", "diseases")


def _for_both_sexes(given: Any) -> Any:
    return given if given is None or isinstance(given, dict) else {"M": given, "F": given}


def _for_any_deferred_period(given: Any) -> Any:
    return given if given is None or isinstance(given, dict) else {0: given}


class BaseRate(Section):
    """A yearly rate by age and sex. Give one of frequency, by_age and table."""

    frequency: Frequency | None = None
    """A flat rate: accepted claims per year of exposure or, for mortality, a probability."""
    by_age: dict[Age, Frequency] | None = Field(None, min_length=1)
    """Rates at some ages, such as {30: 0.01, 60: 0.04}: linear between them, flat beyond."""
    table: Annotated[dict[Sex, str] | None, BeforeValidator(_for_both_sexes)] = None
    """A file such as tables/mortality.csv, or a table of the Society of Actuaries such as
    soa:1580; or one for each sex, {M: soa:1580, F: soa:1579}. FILE#COLUMN takes one column."""
    usage: Annotated[dict[Sex, Factor], BeforeValidator(_for_both_sexes)] = {}
    """The share of the rate that applies: one number, or {M: 0.8, F: 0.7}. By default, all."""

    @model_validator(mode="after")
    def _one_form(self) -> "BaseRate":
        given = [form for form in FORMS if getattr(self, form, None) is not None]
        if len(given) > 1:
            raise ValueError(f"give only one of {' and '.join(given)}")
        if self.table is not None and len(self.table) < 2:
            raise ValueError("give a table for both M and F, or one table for the two")
        return self

    @property
    def form(self) -> str | None:
        """Which of `FORMS` gives the rate, or None if none does."""
        return next((form for form in FORMS if getattr(self, form, None) is not None), None)


class AdjustedRate(BaseRate):
    """A rate with its adjustments."""

    loading: Rate = Field(0, gt=-1, le=100)
    """Multiplies the rate by 1 + loading."""
    smoker: dict[Literal["yes", "no"], Factor] = {}
    """Factors by smoker status, such as {yes: 1.8, no: 0.8}."""
    selection: list[Factor] = Field([], max_length=40)
    """Factors for the first policy years. 1 past the list."""
    trend: Rate = Field(0, ge=-0.5, le=0.5)
    """Yearly change in the rate, from `assumptions.base_year`."""
    year_factors: dict[Year, Annotated[Rate, Field(gt=0, le=100)]] | None = Field(
        None, min_length=1, exclude_if=is_unset
    )
    """Factors by calendar year, such as {2026: 1.3, 2029: 1}, on top of any trend: 1 before the
    first year, linear between them, and the last holds after it."""
    source: str | None = None
    """Where the rate comes from. Shown in the `assumptions` mart."""


class Incidence(AdjustedRate):
    """A cover's claims. Give one of frequency, by_age, table, share_of and diseases."""

    share_of: dict[Cover, Factor] | None = Field(None, min_length=1)
    """A share of other covers' rates, such as {death: 8%}."""
    diseases: dict[str, BaseRate] | None = Field(None, min_length=1)
    """Rates that add up: {cancer: {table: tables/cancer.csv}, stroke: {frequency: 0.1%}}."""
    by_deferred_days: dict[NonNegativeInt, Factor] = {}
    """Factors by the scheme's deferred period, such as {30: 1, 90: 0.5}; linear between them."""
    claim_months: Annotated[
        dict[NonNegativeInt, Annotated[PositiveFloat, Field(le=600)]] | None,
        BeforeValidator(_for_any_deferred_period),
    ] = Field(None, min_length=1)
    """Mean months paid on a claim, after the deferred period and within the benefit limit: one
    number, or by deferred days, {30: 5.5, 90: 8}."""

    @model_validator(mode="after")
    def _every_disease_has_a_rate(self) -> "Incidence":
        for name, disease in (self.diseases or {}).items():
            if disease.form is None:
                raise ValueError(f'give the disease "{name}" a frequency, by_age or table')
        return self


LapseRates = Annotated[
    list[Annotated[Share, Field(lt=1)]],
    BeforeValidator(as_list),
    Field(min_length=1, max_length=41),
]
