"""A partner's profit-share accounts in cents, such that each step can be checked by hand."""

from dataclasses import dataclass

import pandas as pd

from reports.statement.figures import PartnerYear
from reports.statement.tables import cents

COSTS = ["claims_incurred", "partner_commission", "broker_commission", "expenses"]
_LOSSES = ["loss_brought_forward", "loss_transferred"]
_ACCOUNT_YEAR = ["year", "account"]


@dataclass(frozen=True)
class Accounts:
    """The statement's year, and the earlier ones that it restated. `name` is an account's."""

    #: By account, year and scheme: earned premium, `COSTS`, rounding and result.
    results: pd.DataFrame
    #: By account and year: from result to profit share, also `converted` to the book's currency.
    years: pd.DataFrame
    #: The same by account and month.
    months: pd.DataFrame
    #: By year of origin: the accounts' profit share, against that booked before and in the year.
    booked: pd.DataFrame
    #: Whether one is left out, for holding a scheme that has since passed to another partner.
    has_shared_account: bool

    @classmethod
    def of(cls, figures: PartnerYear) -> "Accounts":
        months, results = (
            (rows := figures.published.table(mart))[rows["statement_year"] == figures.year]
            for mart in ("profit_share_accounts", "profit_share_results")
        )
        is_own = results["partner"] == figures.partner
        own, others = set(results.loc[is_own, "account"]), set(results.loc[~is_own, "account"])
        results = results[results["account"].isin(own - others)]
        first_year = _first_year_restated(figures, results["scheme_id"])
        results = results[results["year"] >= first_year]
        months = months.assign(year=months["month"].dt.year).merge(
            results.groupby(_ACCOUNT_YEAR, as_index=False)["scheme_id"].min()
        )
        months = _rounded_months(months.assign(name=_names(figures, months)))
        years = _years(months)
        booked = _against_booked(figures, years, first_year)
        return cls(_results(results, years), years, months, booked, bool(own & others))


def _first_year_restated(figures: PartnerYear, schemes: pd.Series) -> int:
    rows = figures.booked[figures.booked["month"].dt.year == figures.year]
    lines = ["earned_premium", "claims_incurred", "commission", "expenses"]
    in_accounts = rows[lines].mul(rows["scheme_id"].isin(schemes), axis=0)
    changes = in_accounts.join(rows["profit_share"]).groupby(rows["origin_year"]).sum()
    return int(min([figures.year, *changes.index[cents(changes).any(axis=1)]]))


def _names(figures: PartnerYear, months: pd.DataFrame) -> list[str]:
    t = figures.published.language

    def name(pool: str, scheme: str, opened_on: pd.Timestamp) -> str:
        holder = scheme if pd.isna(pool) else t("Pool {pool}", pool=pool)
        if pd.isna(opened_on):
            return holder
        return t("{account}, from {day:day}", account=holder, day=opened_on)

    return list(map(name, months["profit_share_pool"], months["scheme_id"], months["opened_on"]))


def _rounded_months(months: pd.DataFrame) -> pd.DataFrame:
    """Balances and losses are rounded, and the rest follows from them.

    So the loss that one statement carries forward is the one that the next brings forward.
    """
    rows = months.sort_values(
        ["year", "scheme_id", "opened_on", "account", "month"], na_position="first"
    )
    rows[["balance", *_LOSSES]] = cents(rows[["balance", *_LOSSES]])
    rows["to_date"] = cents(rows["profit_share_rate"] * rows["balance"].clip(lower=0))
    before = rows.groupby(_ACCOUNT_YEAR)[["balance", "to_date"]].shift(fill_value=0)
    rows["result"] = cents(rows["balance"] - before["balance"] - rows[_LOSSES].sum(axis=1))
    rows["profit_share"] = cents(rows["to_date"] - before["to_date"])
    return rows.assign(converted=cents(rows["profit_share"] * rows["exchange_rate"]))


def _years(months: pd.DataFrame) -> pd.DataFrame:
    by_year = months.groupby(_ACCOUNT_YEAR, sort=False)
    sums = cents(by_year[["result", *_LOSSES, "profit_share", "converted"]].sum())
    last = by_year[["name", "currency", "profit_share_rate", "carries_losses", "balance"]].last()
    carried = last["balance"].clip(upper=0).where(last["carries_losses"].astype(bool), 0)
    return last.join(sums).assign(loss_carried_forward=carried).reset_index()


def _results(results: pd.DataFrame, years: pd.DataFrame) -> pd.DataFrame:
    """An account's last scheme bears the cents between its lines and its result."""
    lines = ["earned_premium", *COSTS]
    rows = years[[*_ACCOUNT_YEAR, "name", "currency", "result"]].merge(
        results[results[lines].any(axis=1)].sort_values("scheme_id")
    )
    rows[lines] = cents(rows[lines])
    own = rows["earned_premium"] - rows[COSTS].sum(axis=1)
    gap = rows["result"] - own.groupby([rows["year"], rows["account"]]).transform("sum")
    rows["rounding"] = cents(gap.mask(rows.duplicated(_ACCOUNT_YEAR, keep="last"), 0))
    return rows.assign(result=cents(own + rows["rounding"]))


def _against_booked(figures: PartnerYear, years: pd.DataFrame, first_year: int) -> pd.DataFrame:
    rows, booked_in = figures.booked, figures.booked["month"].dt.year
    amounts = {
        "accounts": years.groupby("year")["converted"].sum(),
        "earlier": rows[booked_in < figures.year].groupby("origin_year")["profit_share"].sum(),
        "booked": rows[booked_in == figures.year].groupby("origin_year")["profit_share"].sum(),
    }
    origins = range(first_year, figures.year + 1)
    return pd.DataFrame({k: x.reindex(origins, fill_value=0.0) for k, x in amounts.items()})
