"""What a scenario's shocks do to the kernel's inputs and to the charges. Shocks compound."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lossbook.assumptions.basis import Basis, Decrement
from lossbook.contracts.arrays import MEASURES
from lossbook.contracts.endings import ENDS_OTHERS
from lossbook.core.arrays import Bools, Floats, Ints
from lossbook.core.codes import DEATH_COVERS
from lossbook.core.timescale import months_of
from lossbook.language import ENGLISH, Language
from lossbook.projection.levers import NEW_PERIODIC, NEW_SINGLE, RENEWAL, SOLD, Levers
from lossbook.settings.scenarios import SCOPE, Shock

#: Changes that affect only the charges, those that scale flows already projected, and those that
#: affect only future sales.
_ON_CHARGES = {"expenses", "commission", "commission_added"}
_IN_PROPORTION = {"claim_cost", "new_business"}
_ON_SALES = {"close_to_new_business"}


@dataclass(frozen=True)
class Stress:
    """A scenario's shocks applied to `cells`, in a projection from month number `first_month`."""

    shocks: Sequence[Shock]
    cells: pd.DataFrame
    first_month: int

    def factor(self, change: str) -> Floats:
        """By cell, the product of `1 + change` over the shocks that apply to it."""
        factor = np.ones(len(self.cells))
        for shock in self.shocks:
            factor[in_scope(shock, self.cells)] *= 1 + getattr(shock, change)
        return factor

    def cells_to_reproject(self, *, new_business: bool) -> Bools:
        """By cell, whether its run-off, or else its new business, changes by more than `scaled`."""
        ignored = _ON_CHARGES | _IN_PROPORTION | (set() if new_business else _ON_SALES)
        affected = np.zeros(len(self.cells), bool)
        for shock in self.shocks:
            if shock.changes().keys() - ignored:
                affected |= in_scope(shock, self.cells)
        # A claim that ends a policy's other covers is a decrement on them.
        terms = self.cells.reindex(columns=["scheme_id", "claim_ends"])
        ending = terms[affected & terms["claim_ends"].isin(ENDS_OTHERS)]
        return affected | terms["scheme_id"].isin(ending["scheme_id"]).to_numpy()

    def basis(self, central: Basis) -> Basis:
        """The `central` basis with mortality, incidence and lapses shocked.

        `central` must already allow for `factor("recoveries")`, which reshapes the payment curves.
        """
        cover, mortality = self.cells["cover"].to_numpy(), self.factor("mortality")
        incidence = self.factor("incidence") * np.where(cover == "accidental_death", mortality, 1)
        lapse = central.lapse * self.factor("lapse")[:, None]
        for shock in self.shocks:
            lapse[in_scope(shock, self.cells)] += shock.lapse_added
        return replace(
            central,
            mortality=_scaled(central.mortality, mortality),
            incidence=_scaled(central.incidence, incidence),
            lapse=np.clip(lapse, 0, 1),
        )

    def levers(self) -> Levers:
        """The management actions. Every cell's volume is 1."""
        actions = [s for s in self.shocks if s.premium or s.close_to_new_business]
        # Cells subject to the same actions share a plan. Plan 0 is no action.
        applies = np.zeros((len(self.cells) + 1, len(actions) + 1), bool)
        for column, action in enumerate(actions):
            applies[1:, column] = in_scope(action, self.cells)
        plans, plan = np.unique(applies, axis=0, return_inverse=True)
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
        return Levers(np.ones(len(self.cells)), plan[1:], dated)

    def scaled(self, flows: pd.DataFrame, first_cells: Ints, *, new_business: bool) -> pd.DataFrame:
        """Projected flows, with the shocks to the cost of each claim and to the policies sold."""
        cell = first_cells[flows["segment"].to_numpy(int)]
        on_death = np.where(self.cells["cover"] == "death", self.factor("incidence"), 1)
        cost = (self.factor("claim_cost") * on_death)[cell]
        flows = flows.assign(claims_incurred=flows["claims_incurred"] * cost)
        if not new_business or np.all((sold := self.factor("new_business")[cell]) == 1):
            return flows
        return flows.assign(**flows[MEASURES].mul(sold, axis=0))[sold != 0]

    def totals(self, flows: pd.DataFrame, first_cells: Ints) -> pd.DataFrame:
        """The flows of schemes known by their totals, with future claims and premiums shocked.

        Totals do not show lapses, recoveries or sales, so changes to those leave them alone.
        """
        cell, month = first_cells[flows["segment"].to_numpy(int)], flows["month"].to_numpy()
        is_death = self.cells["cover"].isin(DEATH_COVERS)
        frequency = self.factor("incidence") * np.where(is_death, self.factor("mortality"), 1)
        count, size = (
            np.where(month >= self.first_month, factor[cell], 1)
            for factor in (frequency, self.factor("claim_cost"))
        )
        price = np.ones(len(flows))
        for shock in self.shocks:
            if shock.premium_on != "new":
                price[in_scope(shock, self.cells)[cell] & (month >= self.start(shock))] *= (
                    1 + shock.premium
                )
        return flows.assign(
            claim_count=flows["claim_count"] * count,
            claims_incurred=flows["claims_incurred"] * count * size,
            written_premium=flows["written_premium"] * price,
            earned_premium=flows["earned_premium"] * price,
        )

    def start(self, shock: Shock) -> int:
        """The month number from which a management action, or a change in charges, applies."""
        return max(self.first_month, int(months_of(shock.start)) if shock.start else 0)

    def charges(self, periods: pd.DataFrame, period: Ints, month: Ints) -> tuple[Floats, Floats]:
        """For flows charged on rows of `periods`, the commission rate and a factor on expenses.

        A shock changes the partner's commission. The broker's is then added as it is.
        """
        commission = periods["commission_rate"].to_numpy(float)[period]
        expenses = np.ones(len(period))
        for shock in self.shocks:
            if shock.changes().keys() & _ON_CHARGES:
                rows = in_scope(shock, periods)[period] & (month >= self.start(shock))
                changed = commission[rows] * (1 + shock.commission) + shock.commission_added
                commission[rows] = np.maximum(changed, 0)
                expenses[rows] *= 1 + shock.expenses
        return commission + periods["broker_commission_rate"].to_numpy(float)[period], expenses


def in_scope(shock: Shock, rows: pd.DataFrame) -> Bools:
    """By row, of cells or of segments, whether the shock applies to it."""
    applies = np.ones(len(rows), bool)
    for column in SCOPE:
        if names := getattr(shock, column):
            applies &= rows[column].isin(names).to_numpy()
    return applies


def describe(shocks: Sequence[Shock], t: Language = ENGLISH) -> str:
    """The shocks in words, such as "incidence +25%, recoveries -25% (disability)"."""

    def words(shock: Shock) -> str:
        said = ", ".join(_change_in_words(*change, t) for change in shock.changes().items())
        if shock.start:
            said = t("{changes} from {month}", changes=said, month=shock.start)
        scope = [*shock.country, *shock.partner, *shock.scheme_id]
        scope += [c if t == ENGLISH else t.show(c, "code").lower() for c in shock.cover]
        if shock.premium and shock.premium_on != "both":
            scope.append(
                t("new business") if shock.premium_on == "new" else t("renewable business")
            )
        return f"{said} ({', '.join(scope)})" if scope else said

    return t("; ").join(map(words, shocks)) or t("no change")


def _change_in_words(name: str, value: float, t: Language) -> str:
    by = f"{100 * value:+g}".replace(".", t.show(0, "tenths")[1])  # the language's decimal mark
    return {
        "mortality": t("mortality {by}%", by=by),
        "incidence": t("incidence {by}%", by=by),
        "recoveries": t("recoveries {by}%", by=by),
        "claim_cost": t("claim cost {by}%", by=by),
        "lapse": t("lapse {by}%", by=by),
        "lapse_added": t("lapse {by} points", by=by),
        "expenses": t("expenses {by}%", by=by),
        "new_business": t("new business {by}%", by=by),
        "premium": t("premium {by}%", by=by),
        "commission": t("commission {by}%", by=by),
        "commission_added": t("commission {by} points", by=by),
        "close_to_new_business": t("close to new business"),
    }[name]


def _scaled(decrement: Decrement, factor: Floats) -> Decrement:
    return replace(decrement, by_age=decrement.by_age * factor[:, None])
