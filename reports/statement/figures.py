"""What was booked for one partner in one calendar year. An amount that is not known is NaN."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from lossbook.close.database import Connection, execute, statement
from lossbook.core.errors import LossbookError
from lossbook.core.messages import suggestion
from lossbook.language import Language
from reports.marts.reader import Published

RESERVES = ["unearned_premium", "case_reserves", "ibnr"]
_BOOKED = [
    *("written_premium", "refunds", "earned_premium", "commission", "commission_paid"),
    *("claims_incurred", "expenses", "profit_share"),
]
_ALSO_ON_PRIOR_YEARS = ["earned_premium", "claims_incurred", "profit_share"]
_KEYS = ["month", "scheme_id"]


@dataclass
class PartnerYear:
    """Build one with `of`. Amounts are in the book's currency, unless a name says otherwise."""

    #: The close, in the statement's language, with partners under their plain names.
    published: Published
    partner: str
    year: int
    #: The partner's rows of `booked`, of every year.
    booked: pd.DataFrame
    #: The months in which the book booked anything, in order.
    booking_months: pd.DatetimeIndex
    other_partners: list[str]
    is_late_at_close: bool
    #: The schemes that passed to or from the partner in the year: see `moved_schemes.sql`.
    moved_schemes: pd.DataFrame

    @classmethod
    def of(
        cls, db: Connection, month: str, partner: str, year: int | None, language: Language | None
    ) -> "PartnerYear":
        published = Published(db, month)
        book_language = published.language  # which raises if the marts lack the month
        published.language = language or book_language
        late, published.late_partners = published.late_partners, []  # so that no name is marked
        booked = _booked(published)
        partners = sorted(set(booked["partner"]))
        if partner not in partners:
            raise LossbookError(
                f'The close of {month} has booked nothing for a partner named "{partner}".\n'
                f"{suggestion(partner, partners)}"
            )
        own = booked[booked["partner"] == partner]
        months = pd.DatetimeIndex(sorted({*booked["month"], pd.Timestamp(month)}))
        years = sorted(set(months[months >= own["month"].min()].year))
        year = years[-1] if year is None else year
        if year not in years:
            raise LossbookError(
                f"The close of {month} holds no account of {year} for {partner}.\n"
                f"Use --year with one of {', '.join(map(str, years))}."
            )
        values = {"close_month": month, "partner": partner}
        moved = execute(db, statement("moved_schemes"), values).df()
        # `booked` gives a scheme's whole past to its latest partner. A past year stays as stated.
        if (stated_at := _close_of_year(db, year, month)) <= max(moved["last_close"], default=""):
            return cls.of(db, stated_at, partner, year, language)
        moved = moved[moved["last_close"] >= str(year)]
        partners.remove(partner)
        return cls(published, partner, year, own, months, partners, partner in late, moved)

    @property
    def currency(self) -> str:
        return str(self.published.close["currency"])

    @property
    def last_month(self) -> pd.Timestamp:
        return self.booking_months[self.booking_months.year == self.year][-1]

    @cached_property
    def balances(self) -> pd.DataFrame:
        """The partner's rows of `scheme_balances` up to the year's end, in order of month."""
        rows = self.published.table("scheme_balances")
        rows = rows[(rows["partner"] == self.partner) & (rows["month"].dt.year <= self.year)]
        return rows.set_index(_KEYS).sort_index()

    @property
    def has_workings(self) -> bool:
        """Whether the year's last close was of a release that keeps the profit-share accounts."""
        return bool(self.balances["earned_premium_to_date"].notna().any())

    @property
    def is_estimated(self) -> bool:
        """Whether the partner's files were late at the year's last close."""
        if self.year == int(self.published.month[:4]):
            return self.is_late_at_close
        if self.has_workings:
            return bool(self.balances.loc[[self.last_month], "is_estimated"].any())
        return (
            self.partner in Published(self.published.db, f"{self.last_month:%Y-%m}").late_partners
        )

    @property
    def first_close(self) -> pd.Timestamp | None:
        """The month of the book's first close, if it booked months of the year in themselves."""
        rows = self.published.table("scheme_balances")
        month = rows.loc[rows["is_from_first_close"].astype(bool), "month"].max()
        return month if month.year >= self.year else None

    @property
    def months_caught_up(self) -> dict[pd.Timestamp, pd.Timestamp]:
        """The year's months of booking that follow some with no close, and the first of those."""
        months = self.balances.index.unique("month")
        return {
            month: first
            for before, month in pairwise(months)
            if month.year == self.year and (first := before + pd.DateOffset(months=1)) < month
        }

    @cached_property
    def terms(self) -> pd.DataFrame:
        """The partner's rows of `scheme_terms`, which the marts of an earlier release lack."""
        rows = self.published.table("scheme_terms")
        return rows[rows["partner"] == self.partner]

    @property
    def may_include_broker(self) -> bool:
        return self.balances.empty and self.terms.empty

    @property
    def may_share_profit(self) -> bool:
        has_rate = self.terms.empty or self.terms["profit_share_rate"].any()
        return bool(has_rate or self.booked["profit_share"].any())

    @cached_property
    def movements(self) -> pd.DataFrame:
        """By month and scheme, the year's changes in the running totals of `balances`."""
        totals = self.balances.filter(like="_to_date")
        changes = totals - totals.groupby("scheme_id").shift(fill_value=0)
        changes = changes.rename(columns=lambda name: name.removesuffix("_to_date"))
        return self._of_year(changes.join(self.balances[["currency", "exchange_rate"]]))

    @cached_property
    def entries(self) -> pd.DataFrame:
        """By month and scheme, the year's amounts. Commission is the partner's own."""
        rows = self._of_year(self.booked.set_index(_KEYS))
        is_prior = rows["origin_year"] < self.year
        prior = rows[_ALSO_ON_PRIOR_YEARS].mul(is_prior, axis=0).add_prefix("prior_")
        amounts = pd.concat([rows[_BOOKED].drop(columns="expenses"), prior], axis=1)
        booked = amounts.groupby(_KEYS).sum(skipna=False)
        index = booked.index.union(self.movements.index)
        entries, moved = booked.reindex(index, fill_value=0), self.movements.reindex(index)
        entries["claims_paid"] = moved["claims_paid"] * moved["exchange_rate"]
        at_month_rate = moved["claims_incurred"] * moved["exchange_rate"]
        entries["claims_exchange"] = (entries["claims_incurred"] - at_month_rate).fillna(0)
        if_not_kept = np.nan if self.terms["broker_commission_rate"].any() else 0.0
        for name in ("commission", "commission_paid"):
            entries[name] -= moved[f"broker_{name}"].fillna(if_not_kept)
        return entries

    def reserves_at(self, month: pd.Timestamp) -> pd.DataFrame:
        """By scheme, `RESERVES` at the end of a month of booking."""
        kept = self.balances[self.balances.index.get_level_values("month") == month].droplevel(0)
        held = kept[RESERVES].mul(kept["exchange_rate"], axis=0)
        begun = self.booked.loc[self.booked["month"] <= month, "scheme_id"]
        held = held.reindex(sorted({*begun, *held.index}))
        if held.isna().any(axis=None):  # an earlier release kept them only in that month's close
            values = {"close_month": f"{month:%Y-%m}"}
            closed = execute(self.published.db, statement("reserves_at_close"), values).df()
            held = held.fillna(closed.set_index("scheme_id"))
        return held

    @property
    def opening_reserves(self) -> pd.DataFrame:
        earlier = self.booking_months[self.booking_months.year < self.year]
        return self.reserves_at(earlier[-1] if len(earlier) else pd.Timestamp(self.year - 1, 12, 1))

    def _of_year(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[pd.DatetimeIndex(rows.index.get_level_values("month")).year == self.year]


def _close_of_year(db: Connection, year: int, latest: str) -> str:
    """The year's last close up to `latest`, or else the first close after the year."""
    held = db.execute("SELECT close_month FROM closes WHERE close_month <= ? ORDER BY 1", [latest])
    months = [str(month) for (month,) in held.fetchall() if month >= str(year)]
    return max((month for month in months if month.startswith(str(year))), default=months[0])


def _booked(published: Published) -> pd.DataFrame:
    """A close from before `booked` has each month in itself, as the next close would book it."""
    rows = published.table("booked")
    if rows.empty:
        rows = published.table("performance").query("basis == 'actual'")
        rows = rows.assign(origin_year=rows["month"].dt.year)
    return rows.reindex(columns=["partner", "origin_year", *_KEYS, *_BOOKED])
