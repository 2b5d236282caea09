"""What partners' statements are made from, beside `booked`. Like it, they keep what was stated."""

import pandas as pd

from lossbook.accounts.charges import AMOUNTS
from lossbook.accounts.terms import ChargeTerms
from lossbook.accounts.workings import account_workings, broker_commission
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.close.stored_settings import stored_settings
from lossbook.core.timescale import month_of
from lossbook.steps.actuals.portfolio import CHARGE_TERM_TABLES, Portfolio
from lossbook.steps.projection.flows import numbered

_CARRIED = ["scheme_balances", "profit_share_accounts", "profit_share_results"]
PARTNER_ACCOUNT_TABLES = ["scheme_terms", *_CARRIED]
PARTNER_ACCOUNT_INPUTS = [
    *("schemes", "migrated_schemes", "deliveries", "claims", "payments", "claim_history"),
    *("totals_by_month", "segment_performance", "booked", *CHARGE_TERM_TABLES),
]
_PARTNER_FLOWS = [
    *("scheme_id", "month", "written_premium", "refunds", "earned_premium", "unearned_premium"),
    *("commission", "commission_paid", "claims_incurred", "ibnr", "profit_share"),
]
#: Picks the columns of `scheme_balances` that add up over schemes.
_BALANCES = "^(?:.*_to_date|unearned_premium|case_reserves|ibnr)$"


def write_partner_accounts(close: Close) -> None:
    """Write the schemes' terms, their balances by month of booking, and profit-share accounts."""
    close.execute(f"CREATE OR REPLACE TABLE scheme_terms AS\n{statement('terms_over_time')}")
    terms, settings = Portfolio.of(close).charge_terms, close.settings.accounts
    actual = _actuals_at_closing_rates(close, terms)
    is_first_close = not _fetch_earlier_rows(close)
    with close.viewing("scheme_partners", close.query("scheme_partners")):
        flows = actual[_PARTNER_FLOWS].join(broker_commission(actual, terms))
        with close.viewing("partner_flows", flows):
            close.build("scheme_balances", is_first_close=is_first_close, amounts=_BALANCES)

        months, results = account_workings(actual, terms, settings, month_of(close.valuation_date))
        years = close.query("statement_years", is_first_close=is_first_close)
        with (
            close.viewing("statement_years", years),
            close.viewing("account_months", months),
            close.viewing("account_results", results),
        ):
            close.build("profit_share_accounts", carries_losses=settings.carry_losses_forward)
            close.build("profit_share_results")
    for table in _CARRIED:
        close.execute(f"DROP TABLE earlier_{table}")


def _actuals_at_closing_rates(close: Close, terms: ChargeTerms) -> pd.DataFrame:
    sql = "SELECT scheme_id, month, COLUMNS($names) FROM segment_performance WHERE basis = 'actual'"
    amounts = [*AMOUNTS, "commission_paid"]
    names = ["segment", "policy_years", "claim_count", *amounts]
    rows = numbered(close.execute(sql, names=names).df())
    to_month_rate = terms.to_month_rate(rows["segment"].to_numpy(), rows["month"].to_numpy())
    return rows.assign(**rows[amounts].div(to_month_rate, axis=0))


def _fetch_earlier_rows(close: Close) -> bool:
    """Copy the previous close's tables as `earlier_TABLE`. False if `booked` started afresh."""
    close.execute(statement("no_earlier_accounts"))
    with close.previous() as month:
        if not month or stored_settings(close.db, "previous").currency != close.settings.currency:
            return False
        if close.value("SELECT count(*) FROM previous.scheme_balances"):
            for table in _CARRIED:
                close.execute(
                    f"CREATE OR REPLACE TEMP TABLE earlier_{table} AS FROM previous.{table}"
                )
        else:
            known = statement("balances_of_earlier_releases")
            close.execute(f"INSERT INTO earlier_scheme_balances BY NAME\n{known}")
    return True
