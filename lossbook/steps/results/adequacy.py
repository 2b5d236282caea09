"""Whether each scheme's premiums are enough: over twelve months, and over its covers' lives."""

from functools import partial

import numpy as np
import pandas as pd

from lossbook.accounts.lifetime import lifetime_results, present_value_factors
from lossbook.accounts.ratios import FLOWS, MIN_PREMIUM, with_ratios
from lossbook.accounts.repricing import REPRICED, premium_changes
from lossbook.close import Close
from lossbook.projection.increasing_risk import increasing_risk_reserves
from lossbook.projection.rates import Rates
from lossbook.projection.threads import add_flows
from lossbook.settings.scenarios import Shock
from lossbook.steps.projection.flows import Flows, numbered
from lossbook.steps.projection.scenarios import Scenarios

_PREMIUMS = ["segment", "month", *REPRICED]


def coming_year(close: Close) -> pd.DataFrame:
    """By scheme, the twelve months after the close. No premium has no result or ratio."""
    schemes = with_ratios(close.query("coming_year", flows=FLOWS))
    schemes.loc[schemes["earned_premium"] <= 0, ["result", "loss_ratio", "combined_ratio"]] = np.nan
    return schemes


def write_adequacy(close: Close) -> None:
    """Write `repricing` and `adequacy`. Their premium changes are those that what-if would try."""
    scenarios = Scenarios(close)
    flows, doubled = scenarios.flows([]), scenarios.flows([Shock(premium=1)])
    repriceable = {}
    for block in ("run_off", "new_business"):
        central = flows[block][_PREMIUMS].assign(**-flows[block][REPRICED])
        rows = add_flows([doubled[block][_PREMIUMS], central])
        repriceable[block] = rows[(rows[REPRICED].abs() > 1e3 * MIN_PREMIUM).any(axis=1)]
    close.write("repricing", _repricing(scenarios, flows, repriceable))
    close.write("adequacy", _adequacy(scenarios, flows, repriceable["run_off"]))


def _repricing(scenarios: Scenarios, flows: Flows, repriceable: Flows) -> pd.DataFrame:
    close, first, terms = scenarios.close, scenarios.first_month, scenarios.portfolio.charge_terms
    schemes, target = coming_year(close), close.settings.thresholds.target_ratio
    flows, repriceable = (
        {block: rows[rows["month"] < first + 12] for block, rows in blocks.items()}
        for blocks in (flows, repriceable)
    )
    reached = pd.concat(repriceable.values())
    changes = premium_changes(
        flows,
        repriceable,
        terms,
        close.settings.accounts,
        lambda months: np.asarray((first <= months) & (months < first + 12), float),
        target,
    )
    scheme = terms.segments["scheme_id"].to_numpy()[reached["segment"]]
    premium = schemes["scheme_id"].map(reached.groupby(scheme)["earned_premium"].sum())
    change = schemes["scheme_id"].map(changes).astype(float).where(schemes["claims_incurred"] > 0)
    # The margin on premiums already collected is no room to cut the others.
    change = change.where(change > 0, change * premium.astype(float) / schemes["earned_premium"])
    outcomes = {
        "no_premium": schemes["earned_premium"] <= 0,
        "no_claims": schemes["claims_incurred"] <= 0,
        "headroom": schemes["combined_ratio"] <= target,
        "collected": premium.isna(),
        "unreachable": change.isna(),
    }
    kept = ["country", "partner", "scheme_id", "earned_premium", "claims_incurred"]
    return schemes[[*kept, "combined_ratio"]].assign(
        repriceable_premium=premium.astype(float).fillna(0),
        target_ratio=target,
        premium_change=change,
        outcome=np.select(list(outcomes.values()), list(outcomes), "increase"),
    )


def _adequacy(scenarios: Scenarios, flows: Flows, repriceable: pd.DataFrame) -> pd.DataFrame:
    close, first, terms = scenarios.close, scenarios.first_month, scenarios.portfolio.charge_terms
    accounts = close.settings.accounts
    run_off = numbered(close.execute("FROM performance WHERE basis = 'run_off'").df())
    schemes = close.execute(
        "SELECT country, partner, scheme_id, policies = 'totals' AS is_from_totals "
        "FROM deliveries ORDER BY scheme_id"
    ).df()
    lifetime = lifetime_results(run_off, first, accounts.discount).reindex(schemes["scheme_id"])
    result = lifetime["result"].fillna(0)
    changes = premium_changes(
        {block: flows[block] for block in ("actual", "run_off")},
        {"run_off": repriceable},
        terms,
        accounts,
        partial(present_value_factors, first_month=first, discount=accounts.discount),
        target=1,
    )
    figures = pd.DataFrame(
        {
            "lifetime_premium": lifetime["earned_premium"].fillna(0),
            "lifetime_result": result,
            "lifetime_combined_ratio": lifetime["combined_ratio"],
            "break_even_change": changes.reindex(result.index).where(result < 0),
            "increasing_risk_reserve": _increasing_risk(scenarios).reindex(result.index).fillna(0),
            "unexpired_risk_reserve": (-result).clip(lower=0) + 0.0,
        },
        dtype=float,
    )
    # Totals do not say how long their covers have to run.
    figures[schemes.pop("is_from_totals").to_numpy(bool)] = np.nan
    return schemes.join(figures, on="scheme_id")


def _increasing_risk(scenarios: Scenarios) -> pd.Series:
    portfolio, discount = scenarios.portfolio, scenarios.close.settings.accounts.discount
    cells = portfolio.cells
    rates, by_cell = Rates.from_basis(scenarios.basis, len(cells)), np.zeros(len(cells))
    for covers in portfolio.in_force():
        reserves = increasing_risk_reserves(
            covers, portfolio.terms, rates, discount, portfolio.valuation_date
        )
        by_cell += np.bincount(covers.cell, reserves, len(cells))
    return pd.Series(by_cell).groupby(cells["scheme_id"]).sum()
