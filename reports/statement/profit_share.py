"""The statement's profit share: from result to balance to amount, and then to what was booked."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from lossbook.language import Language
from reports.layout import Column, Section, Table
from reports.statement.accounts import Accounts
from reports.statement.booked import by_scheme_and_month
from reports.statement.figures import PartnerYear
from reports.statement.tables import amount_columns, cents, nonzero, summed_table


def profit_share_sections(figures: PartnerYear, accounts: Accounts) -> list[Section]:
    """None for a partner that has no account, and for which no profit share was booked."""
    t = figures.published.language
    if accounts.years.empty and not cents(figures.entries["profit_share"]).any():
        return []
    titles = t("Profit share by scheme"), t("Profit share by month")
    tables = by_scheme_and_month(figures, titles, ["profit_share", "prior_profit_share"])
    booked = [replace(table, half=True) for table in tables]
    if not figures.has_workings:
        return [Section(t("Profit share booked"), "", booked)]
    working = _Working(t, figures.currency, figures.year, accounts)
    return [
        Section(
            t("Profit-share account"),
            t(
                "Each account is kept by calendar year, in its own currency, with every claim in "
                "the year of its event. An earlier year is shown again if its figures changed in "
                "{year}.",
                year=figures.year,
            ),
            [working.results(), working.years(), working.months()] if len(accounts.years) else [],
        ),
        Section(
            t("Profit share booked"),
            t(
                "What is booked in {year} is the profit share of the accounts, less what earlier "
                "years booked for them.",
                year=figures.year,
            ),
            [working.against_booked(), *booked],
        ),
    ]


class _Working:
    def __init__(self, t: Language, currency: str, year: int, accounts: Accounts) -> None:
        self.t, self.currency, self.year, self.accounts = t, currency, year, accounts
        self.is_foreign = bool((accounts.years["currency"] != currency).any())

    def results(self) -> Table:
        t, rows = self.t, self.accounts.results
        amounts = {
            "earned_premium": t("Earned premium"),
            "claims_incurred": t("Claims incurred"),
            "partner_commission": t("Commission earned"),
            **nonzero(rows, {"broker_commission": t("Brokerage"), "expenses": t("Expenses")}),
            **nonzero(rows, {"rounding": t("Rounding")}),
            "result": t("Result"),
        }
        year = [Column("year", t("Year"), "plain"), Column("scheme_id", t("Scheme"))]
        return Table(
            t("Result of each account"),
            rows,
            [*self._heading(year), *amount_columns(rows, amounts)],
            t("The result is earned premium less the claims and charges shown."),
        )

    def years(self) -> Table:
        t, rows = self.t, self.accounts.years
        carries = bool(rows["carries_losses"].any())
        is_short = rows["profit_share_rate"].round(3).equals(rows["profit_share_rate"].round(9))
        balance = {"result": t("Result"), **self._losses(rows, carries), "balance": t("Balance")}
        share = "ROUND({profit_share_rate}*MAX({balance},0),2)"
        carried = Column("loss_carried_forward", t("Loss carried forward"), "cents")
        notes = [
            t("The profit share is the rate times the balance, if that is a profit."),
            t("A loss is carried to the next year.")
            if carries
            else t("A loss is not carried to the next year."),
        ]
        if rows["loss_transferred"].any():
            notes.append(t("A new rate or pool opens a new account, which takes over any loss."))
        return Table(
            t("From result to profit share"),
            rows,
            [
                *self._heading([Column("year", t("Year"), "plain")]),
                *amount_columns(rows, balance),
                Column("profit_share_rate", t("Rate"), "percent" if is_short else "rate"),
                Column("profit_share", t("Profit share"), "cents", formula=share),
                *self._converted(),
                *[carried] * carries,
            ],
            " ".join(notes),
        )

    def months(self) -> Table:
        """An earlier year's months matter only for their exchange rates."""
        t, rows = self.t, self.accounts.months
        rows = rows[(rows["year"] == self.year) | (rows["currency"] != self.currency)]
        amounts = {
            "result": t("Result"),
            **self._losses(rows, rows["loss_brought_forward"].any()),
            "balance": t("Balance"),
            "to_date": t("Profit share to date"),
            "profit_share": t("Accrued in the month"),
        }
        return Table(
            t("Each account by month"),
            rows.assign(
                month=[t.show(month, "month") for month in rows["month"]],
                exchange_rate=[_in_full(t, rate) for rate in rows["exchange_rate"]],
            ),
            [
                *self._heading([Column("month", t("Month"))]),
                *amount_columns(rows, amounts),
                *[Column("exchange_rate", t("Exchange rate"))] * self.is_foreign,
                *self._converted(),
            ],
            t("Each month's accrual is converted at that month's rate.") if self.is_foreign else "",
        )

    def against_booked(self) -> Table:
        t, rows = self.t, self.accounts.booked

        def with_difference(rounded: pd.DataFrame) -> pd.DataFrame:
            return rounded.assign(gap=rounded["booked"] + rounded["earlier"] - rounded["accounts"])

        gaps = cents(with_difference(cents(rows))["gap"])
        is_rounding = gaps.abs().max() <= _most_rounding(self.accounts.months)
        gap = t("Rounding") if is_rounding else t("Not in the accounts shown")
        amounts = {
            "accounts": t("Profit share of the accounts"),
            **({"gap": gap} if gaps.any() else {}),
            "earlier": t("Less booked before {year}", year=self.year),
            "booked": t("Booked in {year}", year=self.year),
        }
        title, lines = t("From accounts to books"), rows.rename(index=str)
        return summed_table(t, title, t("Year of account"), lines, amounts, "", with_difference)

    def _heading(self, columns: list[Column]) -> list[Column]:
        currency = [Column("currency", self.t("Currency"))] * self.is_foreign
        return [Column("name", self.t("Account")), *columns, *currency]

    def _losses(self, rows: pd.DataFrame, has_brought_forward: bool) -> Mapping[str, str]:
        brought = {"loss_brought_forward": self.t("Loss brought forward")}
        transferred = nonzero(rows, {"loss_transferred": self.t("Loss transferred")})
        return (brought if has_brought_forward else {}) | transferred

    def _converted(self) -> list[Column]:
        label = self.t("Profit share in {currency}", currency=self.currency)
        return [Column("converted", label, "cents")] * self.is_foreign


def _in_full(t: Language, rate: float) -> str:
    """An exchange rate, with all the decimals that it was given with."""
    return f"{rate:.10g}".replace(".", t.show(0.5, "tenths")[1])


def _most_rounding(months: pd.DataFrame) -> float:
    """A cent of each currency, for each month of each account, and for the amounts booked."""
    return float(0.01 * (months["exchange_rate"] + 1).sum() + 0.02)
