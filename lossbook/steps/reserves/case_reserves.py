"""Case reserves, for reported claims: as the extract gives them, or else estimated."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lossbook.assumptions import standard_claim_months
from lossbook.assumptions.adjustments import payout_by_cell
from lossbook.assumptions.invalidity import curve_names
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.contracts.deferred_period import MAX_MONTHS, benefit_terms
from lossbook.core.arrays import Floats, Ints, quotient
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.reserving.open_claims import ClaimAnnuity, exponential_continuance
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.reserves.claims import accepted_claims, due_by
from lossbook.steps.reserves.continuance import Curves, stored_curves


class CaseReserves:
    """The reserves of a close's accepted `claims`, whose benefits are as expected to be paid.

    `accepted` spares reading `accepted_claims` again, and is left as it is.
    """

    def __init__(self, close: Close, accepted: pd.DataFrame | None = None) -> None:
        self.close, self.cells = close, Portfolio.of(close).cells
        self.claim_months = standard_claim_months(self.cells, close.settings.assumptions)
        self.claims = claims = accepted_claims(close) if accepted is None else accepted.copy()
        if close.settings.assumptions.basis == "experience":
            payout = payout_by_cell(close.read("payout_factors"), self.cells)
            claims["benefit"] *= payout[claims["cell"]]
        self.open = claims[claims["is_open"] & claims["monthly"]]
        self.used = stored_curves(close, used_only=True)
        self.rate = close.settings.reserving.discount_rate
        self.estimated = claims["is_open"] & claims["given_reserve"].isna()
        estimate = (claims["benefit"] - claims["paid"]).clip(lower=0)
        estimate[self.open.index] = self._monthly_estimates(self.used)
        estimate = estimate.clip(lower=claims["least_reserve"])
        self.reserve = claims["given_reserve"].fillna(estimate.where(self.estimated, 0.0))

    def write(self) -> list[Finding]:
        """Write `claim_reserves` and `reserve_comparison`."""
        source = pd.Series(np.where(self.estimated, "estimated", "given"), dtype="str")
        self.close.write(
            "claim_reserves", self.claims[["claim_key"]].assign(reserve=self.reserve, source=source)
        )
        self.close.execute(statement("unreserved_claims"))
        self.close.write_if_any("reserve_comparison", self._comparison())
        if not (count := int(self.estimated.sum())):
            return []
        message = (
            f"{counted(count, 'open claim has', 'open claims have')} no reserve. "
            "A lump sum is reserved at its benefit less "
            "what is paid, a monthly benefit at what its claimant is still expected to be paid."
        )
        amount = float(self.reserve[self.estimated].sum())
        return [Finding("claims", "reserve_estimated", message, row_count=count, amount=amount)]

    def payments(self, segments: int) -> Floats:
        """When the reserves will be paid, as [segment, month], from the month after the close.

        An open monthly benefit's reserve follows its expected payments. The rest is paid at once.
        """
        paid = np.zeros((segments, MAX_MONTHS + 1))
        for claims, benefits in self._groups(self.used, rate=0):
            future = benefits.reserve(*_claim_state(claims))
            expected = _arrears(claims) + claims["benefit"].to_numpy() * future
            reserve_times_benefit = (self.reserve[claims.index] * claims["benefit"]).to_numpy()
            scale = np.divide(
                reserve_times_benefit, expected, out=np.zeros(len(claims)), where=expected > 0
            )
            for month, due in enumerate(benefits.run_off(*_claim_state(claims))):
                if month:
                    later = np.bincount(claims["segment"], scale * due, segments)
                    paid[:, min(month, MAX_MONTHS)] += later
        paid[:, 0] = np.bincount(self.claims["segment"], self.reserve, segments) - paid.sum(axis=1)
        return paid

    def change_with(self, recoveries: Floats, segments: int) -> Floats:
        """By segment, what a factor on the rate of recovery, by cell, adds to the reserves.

        It acts on the benefits still to come, as far as the reserve holds them.
        """
        change = np.zeros(segments)
        for claims, benefits in self._groups(self.used, self.rate):
            for factor, own in claims.groupby(recoveries[claims["cell"]]):
                curve, state = benefits.curve.with_recoveries(factor), _claim_state(own)
                now = benefits.reserve(*state)
                then = ClaimAnnuity.under(curve, benefits.terms, self.rate).reserve(*state)
                held = np.minimum(own["benefit"] * now, self.reserve[own.index].clip(lower=0))
                change += np.bincount(own["segment"], held * quotient(then - now, now), segments)
        return change

    def _monthly_estimates(self, curves: Curves) -> pd.Series:
        """Benefits fallen due and not yet paid, plus those expected to come."""
        estimate = pd.Series(0.0, self.open.index)
        for claims, benefits in self._groups(curves, self.rate):
            future = claims["benefit"].to_numpy() * benefits.reserve(*_claim_state(claims))
            estimate[claims.index] = _arrears(claims) + future
        return estimate

    def _groups(self, curves: Curves, rate: float) -> Iterator[tuple[pd.DataFrame, ClaimAnnuity]]:
        """Open claims, grouped by curve and terms, with each group's expected payments.

        A cover not in `curves` takes an exponential curve with its mean duration.
        """
        by_cover = {cover: curve for (cover, _), curve in curves.items()}
        names = curve_names(self.cells, by_cover)
        kinds = list(zip(names, benefit_terms(self.cells), self.claim_months, strict=True))
        first_alike: dict[tuple, int] = {}
        alike = np.array([first_alike.setdefault(kind, cell) for cell, kind in enumerate(kinds)])
        for cell, claims in self.open.groupby(alike[self.open["cell"]]):
            name, terms, months = kinds[cell]
            curve = by_cover.get(name) or exponential_continuance(float(months), terms)
            yield claims, ClaimAnnuity.under(curve, terms, rate)

    def _comparison(self) -> list[pd.DataFrame]:
        """The open claims of each cover, reserved under every curve that it has."""
        curves = stored_curves(self.close)
        used = {cover: source for cover, source in self.used}  # noqa: C416
        frames = []
        for source in ["mean", *sorted({source for _, source in curves})]:
            chosen = {key: curve for key, curve in curves.items() if key[1] == source}
            estimate = self._monthly_estimates(chosen)
            given = self.open["given_reserve"]
            totals = pd.DataFrame(
                {
                    "open_count": 1,
                    "reserve": estimate,
                    "given_count": given.notna().astype(int),
                    "given_reserve": given,
                    "reserve_where_given": estimate.where(given.notna()),
                }
            )
            for cover, claims in totals.groupby(self.open["cover"]):
                if source == "mean" or (cover, source) in chosen:
                    row = {"cover": cover, "source": source, **claims.sum().to_dict()}
                    frames.append(pd.DataFrame([row | {"used": used.get(cover, "mean") == source}]))
        return frames


def _claim_state(claims: pd.DataFrame) -> tuple[Ints, Ints, Ints]:
    """Entry age, days since the event, and the last day that can be paid."""
    last_day = np.fmin(claims["last_covered_day"], claims["end_day"])
    age, elapsed = claims["entry_age"], claims["elapsed_days"]
    return age.to_numpy(int), elapsed.to_numpy(int), last_day.to_numpy(int)


def _arrears(claims: pd.DataFrame) -> Floats:
    """Benefits that have fallen due and are not yet paid."""
    due = due_by(claims, claims[["elapsed_days", "end_day"]].min(axis=1))
    return np.maximum(due - claims["paid"], 0).to_numpy()
