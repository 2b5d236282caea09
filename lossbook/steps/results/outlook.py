"""The `outlook` of a close: 90% ranges for its fiscal year and for the next twelve months."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd

from lossbook.accounts.charges import Columns, charged_pieces, stacked
from lossbook.accounts.outlook import (
    Span,
    draw_claims,
    extra_profit_share,
    ranges,
    spans_of,
    total_by,
)
from lossbook.accounts.profit_share import ShareAccounts, portion
from lossbook.accounts.ratios import FLOWS, costs, result_before_profit_share
from lossbook.accounts.terms import ChargeTerms
from lossbook.close import Close
from lossbook.core.arrays import Bools, Floats
from lossbook.core.timescale import month_of
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.projection.flows import central_flows
from lossbook.steps.results.uncertainty import claim_risks


def write_outlook(close: Close) -> None:
    settings, now, year = close.settings, month_of(close.valuation_date), close.fiscal_year
    months_of_period, spans = (
        {"year": year, "next_12_months": range(now + 1, now + 13)},
        spans_of(year, now),
    )
    risks, unknown = claim_risks(close, spans)
    changes = draw_claims(risks, unknown, spans, now, np.random.default_rng([settings.seed, 15]))
    # Expenses that go by claim cost follow it.
    loading = 1 + settings.accounts.expenses.share_of_claims
    results = [-loading * change for change in changes]
    shared = _profit_share(close, risks, spans, results, months_of_period)
    periods, rows = close.query("outlook_periods", flows=FLOWS, first=year[0], last=year[-1]), []
    for period, schemes in periods.groupby("period", sort=False):
        number = pd.Index(schemes["scheme_id"]).get_indexer
        drawn = _total_in(months_of_period[str(period)], spans, changes)
        claims = total_by(number(risks["scheme_id"]), len(schemes), drawn)
        extra = loading * claims + shared[str(period)].loc[schemes["scheme_id"]].to_numpy()
        mean = schemes["claims_incurred"].to_numpy(float)
        levels = ranges(
            schemes.assign(claims_mean=mean),
            mean[:, None] + claims,
            costs(schemes).to_numpy(float)[:, None] + extra,
            settings.thresholds.unacceptable,
        )
        rows += [level.assign(period=period) for level in levels]
    close.write("outlook", pd.concat(rows, ignore_index=True))


def _total_in(months: range, spans: Sequence[Span], by_span: Sequence[Floats]) -> Floats:
    return reduce(
        np.add, (x for span, x in zip(spans, by_span, strict=True) if span.first in months)
    )


def _profit_share(
    close: Close,
    risks: pd.DataFrame,
    spans: Sequence[Span],
    results: Sequence[Floats],
    periods: dict[str, range],
) -> dict[str, pd.DataFrame]:
    """By period, what the drawn `results` add to profit share, by scheme_id and draw."""
    terms, accounts = Portfolio.of(close).charge_terms, close.settings.accounts
    ends = np.array([span.last for span in spans])
    flows = {block: f[f["month"] <= ends[-1]] for block, f in central_flows(close).items()}
    pieces = charged_pieces(stacked(flows), terms, accounts)
    grid = ShareAccounts(np.append(pieces["month"], ends), terms, accounts.carry_losses_forward)
    balances = grid.balances(grid.totals(pieces, result_before_profit_share(pieces)))
    changes = []
    for month, result in zip(ends, results, strict=True):
        row, period, _ = terms.split_months(risks["segment"].to_numpy(), np.full(len(risks), month))
        account = terms.periods["account"].to_numpy()[period]
        is_last = np.diff(row, append=len(risks)) > 0
        changes.append(total_by(account[is_last], len(balances), result))
    at_ends = balances[:, ends - grid.january]
    extra = extra_profit_share(spans, at_ends, changes, grid.rates, grid.carry)
    return {
        period: _portions(terms, pieces, np.isin(pieces["month"], months))
        @ _total_in(months, spans, extra)
        for period, months in periods.items()
    }


def _portions(terms: ChargeTerms, pieces: Columns, among: Bools) -> pd.DataFrame:
    """By scheme_id and account, its share of the premium that the account earns `among` pieces."""
    scheme, schemes = pd.factorize(terms.segments["scheme_id"])
    earned, members = np.zeros((2, len(schemes), len(terms.accounts)))
    place = scheme[pieces["segment"]], pieces["account"]
    np.add.at(earned, place, pieces["earned_premium"] * among)
    members[scheme[terms.periods["segment"]], terms.periods["account"]] = 1
    equally = members / members.sum(axis=0)
    return pd.DataFrame(portion(earned, earned.sum(axis=0), equally), schemes)
