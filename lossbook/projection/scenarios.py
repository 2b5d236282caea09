"""What a scenario's shocks do to the kernel's inputs and to the charges. Shocks compound."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Basis, Decrement
from lossbook.core.arrays import Bools, Floats, Ints
from lossbook.core.timescale import months_of
from lossbook.projection.levers import NEW_PERIODIC, NEW_SINGLE, RENEWAL, SOLD, Levers
from lossbook.settings.scenarios import SCOPE, Shock

#: Changes that the kernel does not see, and those that leave the covers already sold alone.
_ON_CHARGES = {"expenses", "commission", "commission_added"}
_ON_SALES = {"new_business", "close_to_new_business"}


@dataclass(frozen=True)
class Stress:
    """A scenario on given cells, for a projection that starts in month number `first_month`."""

    shocks: Sequence[Shock]
    cells: pd.DataFrame
    first_month: int

    def factor(self, change: str) -> Floats:
        """By cell, the product of one plus `change` over the shocks that reach it."""
        factor = np.ones(len(self.cells))
        for shock in self.shocks:
            factor[reach(shock, self.cells)] *= 1 + getattr(shock, change)
        return factor

    def touched(self, *, new_business: bool) -> Bools:
        """The cells whose run-off, or whose new business, has to be projected again."""
        unseen = _ON_CHARGES if new_business else _ON_CHARGES | _ON_SALES
        touched = np.zeros(len(self.cells), bool)
        for shock in self.shocks:
            if shock.changes().keys() - unseen:
                touched |= reach(shock, self.cells)
        return touched

    def basis(self, central: Basis) -> Basis:
        """`central` must already hold `factor("recoveries")`, which reshapes the payment curves."""
        cover, mortality = self.cells["cover"].to_numpy(), self.factor("mortality")
        incidence = self.factor("incidence") * np.where(cover == "accidental_death", mortality, 1)
        lapse = central.lapse * self.factor("lapse")[:, None]
        for shock in self.shocks:
            lapse[reach(shock, self.cells)] += shock.lapse_added
        return replace(
            central,
            mortality=_scaled(central.mortality, mortality),
            incidence=_scaled(central.incidence, incidence),
            lapse=np.clip(lapse, 0, 1),
        )

    def levers(self) -> Levers:
        """For covers that stand for one each."""
        on_death = np.where(self.cells["cover"] == "death", self.factor("incidence"), 1)
        actions = [s for s in self.shocks if s.premium or s.close_to_new_business]
        # Cells that the same actions reach share a plan. Plan 0 is no action.
        reached = np.zeros((len(self.cells) + 1, len(actions) + 1), bool)
        for column, action in enumerate(actions):
            reached[1:, column] = reach(action, self.cells)
        plans, plan = np.unique(reached, axis=0, return_inverse=True)
        starts = [self.start(action) - self.first_month for action in actions]
        dated = np.ones((len(plans), 4, max(starts, default=0) + 1))
        for column, (action, start) in enumerate(zip(actions, starts, strict=True)):
            repriced = {
                "new": [NEW_SINGLE, NEW_PERIODIC],
                "renewable": [RENEWAL],
                "both": [NEW_SINGLE, RENEWAL],
            }
            for lever in repriced[action.premium_on]:
                dated[plans[:, column], lever, start:] *= 1 + action.premium
            if action.close_to_new_business:
                dated[plans[:, column], SOLD, start:] = 0
        return Levers(
            np.ones(len(self.cells)), self.factor("claim_cost") * on_death, plan[1:], dated
        )

    def start(self, shock: Shock) -> int:
        return max(self.first_month, int(months_of(shock.start)) if shock.start else 0)

    def charges(self, segments: pd.DataFrame, segment: Ints, month: Ints) -> tuple[Floats, Floats]:
        """For rows of flows, the commission rate and the factor on expenses."""
        commission = segments["commission_rate"].to_numpy()[segment]
        expenses = np.ones(len(segment))
        for shock in self.shocks:
            if shock.changes().keys() & _ON_CHARGES:
                rows = reach(shock, segments)[segment] & (month >= self.start(shock))
                changed = commission[rows] * (1 + shock.commission) + shock.commission_added
                commission[rows] = np.maximum(changed, 0)
                expenses[rows] *= 1 + shock.expenses
        return commission, expenses


def reach(shock: Shock, rows: pd.DataFrame) -> Bools:
    """The rows, of cells or of segments, that the shock is limited to."""
    reached = np.ones(len(rows), bool)
    for column in SCOPE:
        if names := getattr(shock, column):
            reached &= rows[column].isin(names).to_numpy()
    return reached


def describe(shocks: Sequence[Shock]) -> str:
    """Such as "incidence +25%, recoveries -25% (disability)"."""

    def words(shock: Shock) -> str:
        changes = []
        for name, value in shock.changes().items():
            label = name.removesuffix("_added").replace("_", " ")
            unit = " points" if name.endswith("_added") else "%"
            changes.append(label if value is True else f"{label} {100 * value:+g}{unit}")
        scope = [name for column in SCOPE for name in getattr(shock, column)]
        if shock.premium and shock.premium_on != "both":
            scope.append(f"{shock.premium_on} business")
        when = f" from {shock.start}" if shock.start else ""
        return ", ".join(changes) + when + (f" ({', '.join(scope)})" if scope else "")

    return "; ".join(map(words, shocks))


def _scaled(decrement: Decrement, factor: Floats) -> Decrement:
    return replace(decrement, by_age=decrement.by_age * factor[:, None])
