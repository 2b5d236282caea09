"""The actuals as a partner's statement needs them: the broker's part, and each account's working.

`actual` holds the flows by segment and month number, at the close's exchange rates.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from lossbook.accounts.charges import charged_pieces, stacked
from lossbook.accounts.commission import commission, with_commission_paid
from lossbook.accounts.profit_share import ShareAccounts
from lossbook.accounts.ratios import result_before_profit_share
from lossbook.accounts.terms import ChargeTerms
from lossbook.settings.projection import AccountSettings

#: Less than this is the rounding of a sum, and no entry in an account.
_SMALLEST_ENTRY = 1e-6
_RESULT_LINES = ["earned_premium", "claims_incurred", "commission", "expenses"]


def broker_commission(actual: pd.DataFrame, terms: ChargeTerms) -> pd.DataFrame:
    """For each row, the broker's part of `commission` and of `commission_paid`."""
    rates = terms.mean_rates(actual["segment"].to_numpy(), actual["month"].to_numpy())
    premiums = (actual[name].to_numpy() for name in ("earned_premium", "clawback_premium"))
    earned = commission(rates["broker_commission_rate"].to_numpy(), *premiums)
    flows = with_commission_paid(actual.assign(commission=earned), _broker_alone(terms))
    return flows[["commission", "commission_paid"]].add_prefix("broker_")


def account_workings(
    actual: pd.DataFrame, terms: ChargeTerms, settings: AccountSettings, last_month: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The profit-share accounts by month, and their results by year and scheme, in their currency.

    An account with no rate is left out, unless its loss passes to one that has.
    """
    rows = stacked({"actual": actual})
    pieces = charged_pieces(rows, terms, settings)
    at_close = terms.segments["fx"].to_numpy(float)[pieces["segment"]]
    lines = pd.DataFrame({name: pieces[name] / at_close for name in _RESULT_LINES})
    broker = charged_pieces(rows, _broker_alone(terms), settings)["commission"] / at_close

    grid = ShareAccounts(
        np.append(pieces["month"], last_month), terms, settings.carry_losses_forward
    )
    results = grid.totals(pieces, result_before_profit_share(lines).to_numpy())
    turnover = grid.totals(pieces, lines.abs().sum(axis=1).to_numpy())
    months = _account_months(grid, results, turnover, terms, last_month)

    by_scheme = lines.drop(columns="commission").assign(
        account=pieces["account"],
        year=pieces["month"] // 12,
        scheme_id=terms.segments["scheme_id"].to_numpy()[pieces["segment"]],
        partner_commission=lines["commission"] - broker,
        broker_commission=broker,
    )
    keys = ["account", "year", "scheme_id"]
    members = terms.periods[["account", "scheme_id"]].drop_duplicates()
    shown = months[["account", "year"]].drop_duplicates().merge(members)
    return months, shown.merge(by_scheme.groupby(keys).sum(), "left", keys).fillna(0)


def _broker_alone(terms: ChargeTerms) -> ChargeTerms:
    rate = terms.periods["broker_commission_rate"]
    return replace(terms, periods=terms.periods.assign(total_commission_rate=rate))


def _account_months(
    grid: ShareAccounts,
    results: np.ndarray,
    turnover: np.ndarray,
    terms: ChargeTerms,
    last_month: int,
) -> pd.DataFrame:
    """In each year, an account's months from its first entry, while it is open."""
    workings = grid.workings(results)
    month = grid.january + np.arange(grid.months)
    entries = turnover + abs(workings["loss_brought_forward"]) + abs(workings["loss_transferred"])
    has_entry = (entries > _SMALLEST_ENTRY).reshape(len(results), -1, 12)
    is_shown = has_entry.cumsum(axis=-1).reshape(results.shape) > 0
    counts = np.repeat(grid.rates[:, None] > 0, grid.months, axis=1)
    for closes_in, closed, heir in terms.inheritances:
        is_shown[closed, month > closes_in] = False
        passes_loss = workings["loss_transferred"][closed, month == closes_in].sum() > 0
        if grid.rates[heir] > 0 and passes_loss and closes_in <= last_month:
            counts[closed, month // 12 == closes_in // 12] = True
    account, at = np.nonzero(is_shown & counts & (month <= last_month))

    first = grid.accounts.iloc[account]
    to_month_rate = terms.to_month_rate(first["segment"].to_numpy(), month[at])
    return pd.DataFrame(
        {
            "account": account,
            "month": month[at],
            "year": month[at] // 12,
            "opened_on": _opening_days(terms).to_numpy()[account],
            "exchange_rate": first["fx"].to_numpy() * to_month_rate,
            **{name: first[name].to_numpy() for name in ("pool", "currency", "profit_share_rate")},
            **{name: values[account, at] for name, values in workings.items()},
        }
    )


def _opening_days(terms: ChargeTerms) -> pd.Series:
    """By account, the day on which dated terms opened it. The first terms have none."""
    periods = terms.periods
    is_first = periods["valid_from"] == periods["terms_from"].min()
    opened = periods.groupby("account")["valid_from"].min()
    return opened.mask(is_first.groupby(periods["account"]).any())
