"""Which standard rates apply to a cell: the defaults, then book.yaml's, then its overrides."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from lossbook.assumptions.defaults import DEFAULTS
from lossbook.settings.assumptions import AssumptionSettings, Rates
from lossbook.settings.rates import FORMS, AdjustedRate, BaseRate, Incidence

AnyRate = TypeVar("AnyRate", bound=AdjustedRate)
AnyRates = TypeVar("AnyRates", bound=Rates)

#: The keys that define a rate, with their empty values. A rate that replaces another inherits none
#: of these, but does inherit its adjustments, such as a loading.
RATE_DEFINITION_KEYS: dict[str, Any] = dict.fromkeys([*FORMS, "source"]) | {"by_deferred_days": {}}


def with_defaults(settings: AssumptionSettings) -> AssumptionSettings:
    """The same settings, with this release's default rates written in wherever none is given."""
    general = _overlay(DEFAULTS, settings)
    return settings.model_copy(update=dict(general))


def rates_for(cell: Mapping[Any, Any], settings: AssumptionSettings) -> Rates:
    """The rates that apply to a cell. `settings` must have been through `with_defaults`."""
    rates: Rates = settings
    for override in settings.overrides:
        if override.where.matches(cell):
            rates = _overlay(rates, override)
    return rates


def rate_of(cover: Any, rates: Rates) -> AdjustedRate:
    return rates.mortality if cover == "death" else rates.covers[cover]


def tables_named(settings: AssumptionSettings) -> list[str]:
    """Every table that the settings name, whether or not a scheme uses it today."""
    return sorted({name for rate in _every_rate(settings) for name in (rate.table or {}).values()})


def _every_rate(settings: AssumptionSettings) -> Iterator[BaseRate]:
    for layer in [settings, *settings.overrides]:
        yield layer.mortality
        for rate in layer.covers.values():
            yield rate
            yield from (rate.diseases or {}).values()


def _overlay(under: Rates, over: Rates) -> Rates:
    """The rates of `under`, with each key that `over` sets replaced."""
    covers = {
        cover: _overlay_rate(rate, over.covers.get(cover, Incidence()))
        for cover, rate in under.covers.items()
    }
    mortality = _overlay_rate(under.mortality, over.mortality)
    return Rates.model_construct(
        mortality=mortality, lapse=over.lapse or under.lapse, covers=covers
    )


def _overlay_rate(under: AnyRate, over: AnyRate) -> AnyRate:
    fields = type(under).model_fields
    replaced = {k: v for k, v in RATE_DEFINITION_KEYS.items() if k in fields} if over.form else {}
    given = {key: value for key, value in over if key in over.model_fields_set}
    return under.model_copy(update=replaced | {k: v for k, v in given.items() if v is not None})
