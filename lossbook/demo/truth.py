"""The true values behind a demo book, to test a close's estimates against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.core.codes import MONTHLY_COVERS
from lossbook.core.timescale import days, months_later
from lossbook.demo.covers import claim_cost, claim_hazard, earning
from lossbook.demo.endings import ending_hazard, ending_pairs
from lossbook.demo.events import DAYS_A_YEAR, as_dates
from lossbook.demo.history import History
from lossbook.demo.snapshot import identifiers
from lossbook.demo.world import LOAN_TYPES, NO_LOAN, World, recovery_survival

_KEY = ["country", "partner", "scheme_id", "cover"]
_FLOWS = ["claim_count", "claims_incurred", "earned_premium"]


@dataclass(frozen=True)
class Truth:
    """The true frequencies, lapse rates, continuance, loan types and claims of a demo book.

    `write_demo_book` returns it. Amounts are in the book's currency, and "so far" means up to the
    end of the book's latest month.
    """

    #: By scheme and cover: `exposure_years` so far, after the exclusion period; on it, the true
    #: `frequency` and the `standard_frequency`; and `claim_months`, the mean benefits per claim.
    frequencies: pd.DataFrame
    #: Yearly `lapse_rate` by scheme_id, loan_type and policy_year (from 1; the last repeats).
    lapse_rates: pd.DataFrame
    #: By cover and `days` since the event, the `survival` of all spells, however short.
    continuance: pd.DataFrame
    #: By scheme_id and policy_id: the `loan_type`, and whether the policy is `labelled` with it.
    loan_types: pd.DataFrame
    #: Every accepted claim so far, reported or not, with its dates, `benefit` and `ultimate` cost.
    #: A relapse is part of the claim that it continues.
    claims: pd.DataFrame
    #: By scheme and cover, `expected_` and `realised_` claim_count, claims_incurred and
    #: earned_premium of the last snapshot's covers in the next twelve months, and
    #: `realised_claims_this_year`, the cost of those before its end. None unless asked.
    next_year: pd.DataFrame | None
    #: As `claims`, those that are declined after payment. None without `all_contracts`.
    paid_in_error: pd.DataFrame | None = None

    @property
    def incurred(self) -> pd.DataFrame:
        """Ultimate `claim_count` and `claims_incurred` by scheme, cover and event `month`.

        Claims declined after payment are in the cost, and not in the count.
        """
        claims = pd.concat([self.claims.assign(counts=1), self.paid_in_error])
        month = claims["event_date"].to_numpy("datetime64[M]").astype("datetime64[s]")
        return (
            claims.assign(month=month)
            .groupby([*_KEY, "month"], as_index=False, observed=True)
            .agg(claim_count=("counts", "count"), claims_incurred=("ultimate", "sum"))
        )


class TruthCollector:
    """Builds a `Truth` from the simulated histories, one batch of policies at a time."""

    def __init__(self, world: World, *, next_year: bool) -> None:
        self._world, self._with_next_year = world, next_year
        self._totals: list[pd.DataFrame] = []
        self._loan_types: list[pd.DataFrame] = []
        self._claims: list[pd.DataFrame] = []
        self._paid_in_error: list[pd.DataFrame] = []

    def add(self, history: History) -> None:
        world = self._world
        covers = history.covers[history.covers["on_file"] <= world.valuation]
        totals = _exposure(world, covers)
        if self._with_next_year:
            totals |= _expected(world, covers) | _realised(history, covers)
        self._totals.append(pd.DataFrame(totals))
        self._loan_types.append(_loan_types(world, covers))
        claims = history.claims
        self._claims.append(_claims_so_far(world, claims[_is_counted(claims)]))
        self._paid_in_error.append(_claims_so_far(world, claims[claims["paid_in_error"]]))

    def truth(self) -> Truth:
        world = self._world
        totals, keys = pd.concat(self._totals).groupby(level=0).sum(), world.terms[_KEY]
        lapses = pd.MultiIndex.from_product(
            [[s.scheme_id for s in world.schemes], LOAN_TYPES, range(1, world.lapse.shape[2] + 1)],
            names=["scheme_id", "loan_type", "policy_year"],
        )
        day = np.arange(3 * 365 + 1)
        outlook = [f"{kind}_{flow}" for kind in ("expected", "realised") for flow in _FLOWS]
        outlook.append("realised_claims_this_year")
        return Truth(
            frequencies=keys.assign(
                exposure_years=totals["exposure"],
                frequency=totals["true"] / totals["exposure"],
                standard_frequency=totals["standard"] / totals["exposure"],
                claim_months=world.benefits_expected[:, -1],
            ),
            lapse_rates=lapses.to_frame(index=False).assign(lapse_rate=world.lapse.ravel()),
            continuance=pd.concat(
                [
                    pd.DataFrame({"cover": c, "days": day, "survival": recovery_survival(c, day)})
                    for c in world.covers
                    if c in MONTHLY_COVERS
                ],
                ignore_index=True,
            ),
            loan_types=pd.concat(self._loan_types, ignore_index=True),
            claims=pd.concat(self._claims, ignore_index=True),
            next_year=keys.join(totals[outlook]) if self._with_next_year else None,
            paid_in_error=pd.concat(self._paid_in_error, ignore_index=True)
            if world.all_contracts
            else None,
        )


def _total(world: World, rows: pd.DataFrame, values: object) -> np.ndarray:
    """The sum of `values` by scheme and cover (row of `world.terms`)."""
    return np.bincount(rows["terms"], np.asarray(values, dtype=float), len(world.terms))


def _text(world: World, column: str, rows: pd.DataFrame) -> pd.Series:
    return world.terms[column].iloc[rows["terms"]].reset_index(drop=True)


def _loan_types(world: World, covers: pd.DataFrame) -> pd.DataFrame:
    loans = covers[(covers["loan_type"] != NO_LOAN) & ~covers["policy"].duplicated()]
    return pd.DataFrame(
        {
            "scheme_id": _text(world, "scheme_id", loans),
            "policy_id": identifiers("", loans["policy"]).to_pandas(),
            "loan_type": pd.Series(LOAN_TYPES).iloc[loans["loan_type"]].reset_index(drop=True),
            "labelled": loans["labelled"].to_numpy(),
        }
    )


def _is_counted(claims: pd.DataFrame) -> pd.Series:
    """Accepted, and no relapse."""
    return ~claims["declined"] & (claims["days_before"] == 0)


def _claims_so_far(world: World, claims: pd.DataFrame) -> pd.DataFrame:
    claims = claims[claims["event"] <= world.valuation]
    fx = world.term("fx", claims["terms"])
    return pd.DataFrame(
        {"claim_id": identifiers("C", claims["number"]).to_pandas()}
        | {column: _text(world, column, claims) for column in _KEY}
        | {
            "event_date": as_dates(claims["event"]),
            "reported_date": as_dates(claims["reported"]),
            "end_date": as_dates(claims["finally_ended"]),
            "benefit": claims["benefit"].to_numpy() * fx,
            "ultimate": claims["ultimate"].to_numpy() * fx,
        }
    )


def _exposure(world: World, covers: pd.DataFrame) -> dict[str, np.ndarray]:
    """Exposure so far, and the claims expected on it, by two-point quadrature."""
    last = np.minimum(covers["covered_until"], world.valuation)
    span = np.maximum(last - covers["at_risk_from"] + 1, 0).to_numpy()
    totals = {"exposure": _total(world, covers, span / DAYS_A_YEAR)}
    # An event that leaves no room for the deferred period before the cover ends gives no claim.
    last_claim_day = covers["last_day"] - world.term("deferred_days", covers["terms"])
    claimable = np.maximum(np.minimum(last, last_claim_day) - covers["at_risk_from"] + 1, 0)
    nodes = [covers["at_risk_from"] + (span * at).astype(np.int64) for at in (0.2113, 0.7887)]
    for name, hazard, counted in (
        ("true", world.incidence, claimable),
        ("standard", world.standard, span),
    ):
        rates = [
            hazard.at(covers["cell"], covers["birth"], covers["underwritten"], d) for d in nodes
        ]
        totals[name] = _total(world, covers, counted / DAYS_A_YEAR * np.mean(rates, axis=0))
    return totals


def _expected(world: World, covers: pd.DataFrame) -> dict[str, np.ndarray]:
    """Next year's expected claims and premium on the true hazards, taken at each mid-month."""
    covers = covers[covers["covered_until"] > world.valuation]
    start, last_day = covers["start"].to_numpy(), covers["last_day"].to_numpy()
    last_claim_day = last_day - world.term("deferred_days", covers["terms"])
    unrefunded = 1 - world.term("refund_rate", covers["terms"])
    in_force, sums = np.ones(len(covers)), np.zeros((3, len(covers)))
    pairs = ending_pairs(world, covers)
    opening = months_later(world.valuation + 1, np.arange(13))
    for first, last in zip(opening[:-1], opening[1:] - 1, strict=True):
        day = np.minimum((first + np.minimum(last, last_day)) // 2, last_day)
        years = np.maximum(np.minimum(last, last_day) - first + 1, 0) / DAYS_A_YEAR
        at_risk = np.minimum(last, last_claim_day) - np.maximum(first, covers["at_risk_from"]) + 1
        lapse = world.lapse_hazard(covers["scheme"], covers["loan_type"], start, day)
        death = world.mortality.at(covers["cell"], covers["birth"], covers["underwritten"], day)
        hazard = claim_hazard(world, covers, day)
        share_at_risk = np.maximum(np.asarray(at_risk), 0) / (last - first + 1)
        unrefunded_exit = death + ending_hazard(pairs, hazard * share_at_risk)
        half_month = np.exp(-(lapse + unrefunded_exit) * years / 2)
        in_force *= half_month
        events = in_force * hazard / DAYS_A_YEAR
        rate, unearned = earning(world, covers, day)
        sums[0] += events * np.maximum(at_risk, 0)
        sums[1] += events * np.maximum(at_risk, 0) * claim_cost(world, covers, day)
        sums[2] += in_force * years * (rate + unearned * (unrefunded_exit + lapse * unrefunded))
        in_force *= half_month
    sums[1] *= world.troubles.mean_share_paid(covers["terms"])
    sums[2] *= covers["premium"].to_numpy()
    sums[1:] *= world.term("fx", covers["terms"])
    return {f"expected_{n}": _total(world, covers, s) for n, s in zip(_FLOWS, sums, strict=True)}


def _realised(history: History, covers: pd.DataFrame) -> dict[str, np.ndarray]:
    """Next year's claims and premium as they were simulated."""
    world, claims, fx = history.world, history.claims, history.world.terms["fx"].to_numpy()
    claims = claims[
        _is_counted(claims) & (claims["event"] > world.valuation) & claims["row"].isin(covers.index)
    ]
    years = as_dates(np.append(claims["event"], world.valuation)).astype("datetime64[Y]")
    is_this_year = years[:-1] == years[-1]
    flows = history.premium_flows(covers, world.horizon)
    flows = flows[days(flows["month"]) > world.valuation]
    return {
        "realised_claim_count": _total(world, claims, np.ones(len(claims))),
        "realised_claims_incurred": fx * _total(world, claims, claims["ultimate"]),
        "realised_claims_this_year": fx * _total(world, claims, claims["ultimate"] * is_this_year),
        "realised_earned_premium": fx * _total(world, flows, flows["earned_premium"]),
    }
