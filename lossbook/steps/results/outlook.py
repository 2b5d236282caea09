"""The `outlook` of a close: 90% ranges for its calendar year and for the next twelve months."""

import numpy as np
import pandas as pd

from lossbook.accounts.charges import Columns, charged_pieces, stacked
from lossbook.accounts.outlook import SPANS, draw_claims, extra_profit_share, ranges, total_by
from lossbook.accounts.profit_share import ShareAccounts, portion
from lossbook.accounts.ratios import FLOWS, costs, result_before_profit_share
from lossbook.accounts.terms import ChargeTerms
from lossbook.close import Close
from lossbook.core.arrays import Bools, Floats
from lossbook.core.timescale import month_of
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.projection.flows import central_flows
from lossbook.steps.results.uncertainty import claim_risks

_SPANS_OF = {"year": ("past", "rest"), "next_12_months": ("rest", "next")}


def write_outlook(close: Close) -> None:
    settings, risks = close.settings, claim_risks(close)
    changes = draw_claims(risks, np.random.default_rng([settings.seed, 15]))
    # Expenses that go by claim cost follow it.
    loading = 1 + settings.accounts.expenses.share_of_claims
    shared = _profit_share(close, risks, {s: -loading * c for s, c in changes.items()})
    periods, rows = close.query("outlook_periods", flows=FLOWS), []
    for period, schemes in periods.groupby("period", sort=False):
        number = pd.Index(schemes["scheme_id"]).get_indexer
        drawn = np.add(*(changes[span] for span in _SPANS_OF[str(period)]))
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


def _profit_share(
    close: Close, risks: pd.DataFrame, results: dict[str, Floats]
) -> dict[str, pd.DataFrame]:
    """By period, what the drawn `results` add to profit share, by scheme_id and draw."""
    terms, accounts = Portfolio.of(close).charge_terms, close.settings.accounts
    now = month_of(close.valuation_date)
    ends = dict(zip(SPANS, (now, now // 12 * 12 + 11, now + 12), strict=True))
    flows = {block: f[f["month"] <= now + 12] for block, f in central_flows(close).items()}
    pieces = charged_pieces(stacked(flows), terms, accounts)
    months = np.append(pieces["month"], list(ends.values()))
    grid = ShareAccounts(months, terms, accounts.carry_losses_forward)
    balances = grid.balances(grid.totals(pieces, result_before_profit_share(pieces)))
    changes = {}
    for span, month in ends.items():
        row, period, _ = terms.split_months(risks["segment"].to_numpy(), np.full(len(risks), month))
        account = terms.periods["account"].to_numpy()[period]
        is_last = np.diff(row, append=len(risks)) > 0
        changes[span] = total_by(account[is_last], len(balances), results[span])
    at_ends = {span: balances[:, [month - grid.january]] for span, month in ends.items()}
    extra = extra_profit_share(at_ends, changes, grid.rates, grid.carry)
    months_in = {
        "year": pieces["month"] // 12 == now // 12,
        "next_12_months": pieces["month"] > now,
    }
    return {period: _portions(terms, pieces, months_in[period]) @ extra[period] for period in extra}


def _portions(terms: ChargeTerms, pieces: Columns, among: Bools) -> pd.DataFrame:
    """By scheme_id and account, its share of the premium that the account earns `among` pieces."""
    scheme, schemes = pd.factorize(terms.segments["scheme_id"])
    earned, members = np.zeros((2, len(schemes), len(terms.accounts)))
    place = scheme[pieces["segment"]], pieces["account"]
    np.add.at(earned, place, pieces["earned_premium"] * among)
    members[scheme[terms.periods["segment"]], terms.periods["account"]] = 1
    equally = members / members.sum(axis=0)
    return pd.DataFrame(portion(earned, earned.sum(axis=0), equally), schemes)
