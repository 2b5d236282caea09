"""One policy's calculation, from the kernels and the basis that the close used."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from lossbook.accounts.charges import AMOUNTS
from lossbook.close import Close
from lossbook.contracts.arrays import Covers
from lossbook.core.errors import LossbookError
from lossbook.core.messages import listed
from lossbook.projection import dated
from lossbook.projection.actuals import past_flows, premiums_only
from lossbook.projection.levers import Levers
from lossbook.projection.rates import Rates
from lossbook.projection.run_off import future_flows
from lossbook.projection.trace import traced_flows
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.basis import load_basis

_COVER_KEYS = ["partner", "scheme_id", "insured_id", "cover"]
_MONTHLY = [
    *("exposure_years", "written_premium", "refunds", "earned_premium", "unearned_premium"),
    *("clawback_premium", "age", "alive", "covered", "death_rate", "ended_rate", "lapse_rate"),
    *("claim_count", "benefit", "months_paid", "claims_incurred"),
]


@dataclass(frozen=True)
class Explanation:
    """One cover: its row of `covers` and `cells`, its past months and its projected ones."""

    facts: dict[str, Any]
    actual: pd.DataFrame
    run_off: pd.DataFrame
    #: Its rows of `dated_covers`, if it has several versions.
    versions: pd.DataFrame


def explain(
    close: Close, policy_id: str, scheme_id: str | None = None, cover: str | None = None
) -> list[Explanation]:
    """The month-by-month calculation of each cover of a policy."""
    rows = close.query("policy_covers", policy_id=policy_id, scheme_id=scheme_id, cover=cover)
    if rows.empty:
        remedy = _how_to_find(close, policy_id)
        raise LossbookError(f"The close of {close.month} has no such policy or cover.\n{remedy}")
    portfolio = Portfolio.of(close)
    basis = load_basis(close)
    terms, rates = portfolio.terms, Rates.from_basis(basis, len(portfolio.cells))
    explanations = []
    for i, facts in enumerate(rows.to_dict("records")):
        one = Covers.from_frame(rows[i : i + 1])
        decrement = "mortality" if facts["cover"] == "death" else "incidence"
        facts["multiplier"] = getattr(rates, f"{decrement}_multiplier")[facts["cell"]]
        changes, versions = (
            close.execute(f"FROM {table} WHERE cover_id = $id", id=facts["cover_id"]).df()
            for table in ("premium_changes", "dated_covers")
        )
        actual = past_flows(one, terms, close.valuation_date)
        run_off = traced_flows(one, terms, rates, close.valuation_date)
        if len(changes):
            earlier, levers = Covers.from_frame(changes), Levers.neutral(len(terms.segment))
            actual = _with(
                actual, past_flows(earlier, terms, close.valuation_date, are_changes=True)
            )
            run_off = _with(
                run_off, future_flows(earlier, terms, rates, levers, close.valuation_date)
            )
        to_month_rate = portfolio.charge_terms.to_month_rate(
            actual["segment"].to_numpy(), actual["month"].to_numpy()
        )
        actual = actual.assign(**actual.filter(AMOUNTS).mul(to_month_rate, axis=0))
        explanations.append(Explanation(facts, dated(actual), dated(run_off), versions))
    return explanations


def months_table(explanations: Sequence[Explanation]) -> pd.DataFrame:
    """A row per cover, block (`basis`) and month. Only the run-off has rates and claims."""
    rows = pd.concat(
        (
            flows.assign(basis=basis, **{key: cover.facts[key] for key in _COVER_KEYS})
            for cover in explanations
            for basis, flows in (("actual", cover.actual), ("run_off", cover.run_off))
        ),
        ignore_index=True,
    )
    return rows.reindex(columns=[*_COVER_KEYS, "basis", "month", *_MONTHLY])


def _how_to_find(close: Close, policy_id: str) -> str:
    held = close.query("policy_covers", policy_id=policy_id, scheme_id=None, cover=None)
    if len(held):
        covers = (held["cover"] + " in scheme " + held["scheme_id"]).unique().tolist()
        return f"That policy has {listed(covers, 12)}."
    remedy = (
        "Give the identifier as in the extract, with its leading zeros. If its row was rejected, "
        f"it is under {close.book.rejects_folder(close.month)}."
    )
    if close.settings.retention.anonymise_after_years:
        remedy += " If it ended long ago, it is anonymised."
    return remedy


def _with(flows: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    """One cover's flows, with those of its `premium_changes`."""
    added = premiums_only(changes).drop(columns="segment").set_index("month")
    added = added.reindex(flows["month"], fill_value=0).set_index(flows.index)
    return flows.assign(**(flows[added.columns] + added))
