"""Scenarios: stresses of the assumptions, and management actions."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from lossbook.core.codes import INVALIDITY_COVERS, Cover
from lossbook.core.months import MONTH_PATTERN
from lossbook.settings.extracts import Text
from lossbook.settings.section import Rate, Section, as_list

CENTRAL = "central"
SCOPE = ("country", "partner", "scheme_id", "cover")
ACTIONS = ("premium", "commission", "commission_added", "close_to_new_business")
#: How deep scenarios may include one another, and the shocks that one may take from others.
MAX_NESTING, MAX_INCLUDED_SHOCKS = 20, 1000


def _month(value: Any) -> Any:
    text = str(value)
    text = text.removesuffix("-01") if len(text) == 10 else text
    if value is not None and not MONTH_PATTERN.fullmatch(text):
        raise ValueError(f'"{value}" is not a month: actions start on the 1st, so write 2026-01')
    return value and text


def _a_change(change: float) -> float:
    if not -1 <= change <= 5:
        raise ValueError("a change runs from -100% to +500%: write +14% or 0.14")
    return change


Change = Annotated[Rate, AfterValidator(_a_change)]
Added = Annotated[Rate, Field(ge=-1, le=1)]
Names = Annotated[list[Text], BeforeValidator(as_list)]


class Shock(Section):
    """Changes to the future, on the whole book or on the part named. Changes are relative."""

    country: Names = []
    """Only these countries."""
    partner: Names = []
    """Only these partners."""
    scheme_id: Names = []
    """Only these schemes."""
    cover: Annotated[list[Cover], BeforeValidator(as_list)] = []
    """Only these covers."""

    mortality: Change = 0
    """Death rates, accidental death included."""
    incidence: Change = 0
    """Claim frequency. On a death cover it changes the cost, and not the survivors."""
    recoveries: Annotated[Change, Field(gt=-1)] = 0
    """The rate at which claimants stop claiming."""
    claim_cost: Change = 0
    """The cost of each claim."""
    lapse: Change = 0
    """Lapse rates."""
    lapse_added: Added = 0
    """Added to the yearly lapse rates: 2% turns 8% into 10%."""
    expenses: Change = 0
    """Expenses, and not commission."""
    new_business: Change = 0
    """Policies sold."""

    premium: Change = 0
    """Action: the premium rate."""
    premium_on: Literal["new", "renewable", "both"] = "both"
    """Whether it changes on policies sold from then on, on periodic instalments due from then on,
    or on both."""
    commission: Change = 0
    """Action: the partner's commission rate, and not the broker's."""
    commission_added: Added = 0
    """Action: added to the commission rate: -5% turns 30% into 25%."""
    close_to_new_business: bool = False
    """Action: sell no more."""
    start: Annotated[str | None, BeforeValidator(_month)] = Field(default=None, alias="from")
    """The month in which the actions start; by default the next."""

    @model_validator(mode="after")
    def _dates_only_actions(self) -> Self:
        stresses = self.changes().keys() - {*ACTIONS}
        if self.start and stresses:
            raise ValueError(
                f'"from" dates actions only, and {min(stresses)} applies at once: '
                "give it as another item of the scenario's list"
            )
        if not self.changes():
            raise ValueError("nothing is changed: give a change, such as mortality: +10%")
        return self

    def changes(self) -> dict[str, float]:
        """The stresses and actions that are set, by name."""
        given = self.model_dump(exclude={*SCOPE, "premium_on", "start"})
        return {name: value for name, value in given.items() if value}


_Item = Annotated[
    Annotated[str, Tag("name")] | Annotated[Shock, Tag("shock")],
    Discriminator(lambda item: "name" if isinstance(item, str) else "shock"),
]
#: A scenario is a shock, or a list of shocks and names of other scenarios.
Scenario = Annotated[list[_Item], BeforeValidator(as_list), Field(min_length=1)]

_DISABILITY: list[Cover] = ["disability", *INVALIDITY_COVERS]
SHIPPED: dict[str, Shock] = {
    "mortality_up": Shock(mortality=0.14, lapse_added=0.0003),
    "longevity_level": Shock(cover=_DISABILITY, claim_cost=0.08),
    "longevity_trend": Shock(cover=_DISABILITY, claim_cost=0.28),
    "disability_up": Shock(cover=_DISABILITY, incidence=0.25, recoveries=-0.25),
    "disability_down": Shock(cover=_DISABILITY, incidence=-0.25, recoveries=0.25),
    "unemployment_up": Shock(cover=["unemployment"], incidence=0.5),
    "expenses_up": Shock(expenses=0.1),
    "lapses_up": Shock(lapse=0.5),
    "lapses_down": Shock(lapse=-0.5),
    "new_business_up": Shock(new_business=0.1),
    "new_business_down": Shock(new_business=-0.1),
}


def resolve(given: Mapping[str, Scenario | None]) -> dict[str, list[Shock]]:
    """The shipped scenarios and the book's own, each as a plain list of shocks."""
    if CENTRAL in given:
        raise ValueError(f'"{CENTRAL}" is the projection without shocks: choose another name')
    shipped: dict[str, Scenario | None] = {name: [shock] for name, shock in SHIPPED.items()}
    known = {name: items for name, items in (shipped | dict(given)).items() if items is not None}
    if unknown := given.keys() - known.keys() - SHIPPED.keys():
        raise ValueError(f'"{min(unknown)}" is empty, and is not a shipped scenario to turn off')

    def shocks(item: str | Shock, within: tuple[str, ...]) -> Iterator[Shock]:
        if isinstance(item, Shock):
            yield item
            return
        if item in within:
            raise ValueError(f'"{item}" includes itself')
        if item not in known:
            raise ValueError(f'"{item}" is not a scenario. Use {", ".join(known)}')
        if len(within) > MAX_NESTING:
            raise ValueError(
                f'"{within[0]}" nests scenarios more than {MAX_NESTING} deep: list its shocks'
            )
        for part in known[item]:
            yield from shocks(part, (*within, item))

    def limited(name: str) -> list[Shock]:
        most = MAX_INCLUDED_SHOCKS + sum(isinstance(item, Shock) for item in known[name])
        found = list(islice(shocks(name, ()), most + 1))
        if len(found) > most:
            raise ValueError(
                f'"{name}" takes more than {MAX_INCLUDED_SHOCKS:,} shocks from other scenarios: '
                "include fewer"
            )
        return found

    return {name: limited(name) for name in known}
