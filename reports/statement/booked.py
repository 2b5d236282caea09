"""The statement's premiums, commission, claims and reserves, as they were booked."""

from collections.abc import Mapping

import pandas as pd

from lossbook.language import Language
from reports.layout import Column, Section, Table, Tile
from reports.statement.figures import RESERVES, PartnerYear
from reports.statement.tables import Derive, amount_columns, cents, nonzero, summed_table


def labels(figures: PartnerYear) -> dict[str, str]:
    """The names of the statement's amounts."""
    t = figures.published.language
    return {
        "written_premium": t("Written premium"),
        "refunds": t("Refunds"),
        "unearned_change": t("Change in unearned premium"),
        "earned_premium": t("Earned premium"),
        "prior_earned_premium": t("Of which on prior years"),
        "commission_paid": t("Commission paid"),
        "commission": t("Commission earned"),
        "claims_paid": t("Claims paid"),
        "reserves_change": t("Change in claim reserves"),
        "claims_exchange": t("Exchange differences"),
        "claims_incurred": t("Claims incurred"),
        "prior_claims_incurred": t("Of which on prior years"),
        "profit_share": t("Profit share"),
        "prior_profit_share": t("Of which on prior years"),
        "unearned_premium": t("Unearned premium"),
        "case_reserves": t("Case reserves"),
        "ibnr": t("IBNR"),
        "claim_reserves": t("Claim reserves"),
    }


def by_scheme_and_month(
    figures: PartnerYear, titles: tuple[str, str], keys: list[str], note: str = ""
) -> list[Table]:
    """Two tables of the year's entries, with the same totals."""
    t, names = figures.published.language, labels(figures)
    shown = {key: names[key] for key in keys}
    needed = [key for key in figures.entries if key in keys]
    by_scheme, by_month = (
        figures.entries[needed].groupby(level).sum(skipna=False) for level in ("scheme_id", "month")
    )
    return [
        summed_table(t, titles[0], t("Scheme"), by_scheme, shown, note, _with_changes),
        summed_table(
            t, titles[1], t("Month"), _named_months(t, by_month), shown, "", _with_changes
        ),
    ]


def summary_section(figures: PartnerYear, lead: str, *, has_profit_share: bool) -> Section:
    t, names = figures.published.language, labels(figures)
    keys = ["written_premium", "earned_premium", "commission", "claims_incurred"]
    shown = {key: names[key] for key in keys + ["profit_share"] * has_profit_share}
    lines = figures.entries[list(shown)].groupby("scheme_id").sum(skipna=False)
    table = summed_table(t, t("The year by scheme"), t("Scheme"), lines, shown)
    totals = table.total or {}
    tiles = [Tile(label, totals[key], "cents") for key, label in shown.items() if key in totals]
    return Section(t("Summary"), lead, [table], tiles)


def premiums_section(figures: PartnerYear) -> Section:
    t = figures.published.language
    keys = ["written_premium", "refunds", "unearned_change", "earned_premium"]
    if cents(figures.entries["prior_earned_premium"]).any():
        keys.append("prior_earned_premium")
    return Section(
        t("Premiums and commission"),
        t(
            "Earned premium is written premium, less refunds and the change in unearned premium. "
            "Commission is paid on written premium less refunds, and earned with the premium. Both "
            "are after clawback."
        ),
        by_scheme_and_month(
            figures,
            (t("Premiums by scheme"), t("Premiums by month")),
            [*keys, "commission_paid", "commission"],
        ),
    )


def claims_section(figures: PartnerYear) -> Section:
    t, notes = figures.published.language, []
    keys = ["claims_paid", "reserves_change", "claims_incurred", "prior_claims_incurred"]
    if first := figures.first_close:
        notes.append(
            t(
                "Up to {month:long_month}, claims are as known at the close of that month: each is "
                "incurred in the month of its event, and paid then too unless its payments were "
                "dated.",
                month=first,
            )
        )
    if cents(figures.entries["claims_exchange"]).any():
        keys.insert(2, "claims_exchange")
        notes.append(
            t(
                "A claim is incurred at the exchange rate of its event's month, but paid and "
                "reserved at that of the month of booking. The difference is shown apart."
            )
        )
    return Section(
        t("Claims"),
        t(
            "Claims incurred are claims paid plus the change in claim reserves. Those on prior "
            "years are late reports and revised costs of events before {year}.",
            year=figures.year,
        ),
        by_scheme_and_month(
            figures,
            (t("Claims by scheme"), t("Claims by month")),
            keys,
            " ".join(notes),
        ),
    )


def reserves_section(figures: PartnerYear) -> Section:
    t, names = figures.published.language, labels(figures)
    shown = {key: names[key] for key in (*RESERVES, "claim_reserves")}
    months = figures.entries.index.unique("month").union([figures.last_month])
    held = {month: figures.reserves_at(month) for month in months}
    by_month = pd.DataFrame({month: rows.sum(skipna=False) for month, rows in held.items()}).T
    monthly = cents(_with_claim_reserves(cents(_named_months(t, by_month)))).dropna(how="all")
    closing = held[figures.last_month]
    if closing.isna().all(axis=None):
        return Section(t("Reserves"))
    return Section(
        t("Reserves"),
        t(
            "Claim reserves are the case reserves for reported claims, and IBNR for those not yet "
            "reported."
        ),
        [
            _reserve_movements(figures, closing),
            summed_table(
                t,
                t("Closing reserves by scheme"),
                t("Scheme"),
                closing,
                shown,
                "",
                _with_claim_reserves,
            ),
            Table(
                t("Reserves at each month end"),
                monthly.reset_index(names="line"),
                [Column("line", t("Month")), *amount_columns(monthly, shown)],
            ),
        ],
    )


def own_currency_section(figures: PartnerYear) -> Section:
    """For the schemes that are not in the book's currency: what the partner's own ledger holds."""
    t, names = figures.published.language, labels(figures)
    keys = ["written_premium", "refunds", "earned_premium", "commission_paid", "commission"]
    shown = {key: names[key] for key in (*keys, "claims_paid", "claims_incurred", "profit_share")}
    rows = figures.movements.rename(columns=lambda name: name.removeprefix("partner_"))
    if not rows["profit_share"].any():
        del shown["profit_share"]
    tables = [
        summed_table(
            t,
            t("Amounts in {currency}", currency=currency),
            t("Scheme"),
            entries[list(shown)].groupby("scheme_id").sum(skipna=False),
            shown,
        )
        for currency, entries in rows.groupby("currency")
        if currency != figures.currency and entries["earned_premium"].notna().all()
    ]
    return Section(
        t("In the schemes' currency"),
        t("The year's amounts before their conversion to {currency}.", currency=figures.currency),
        tables,
    )


def _with_claim_reserves(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(claim_reserves=rows["case_reserves"] + rows["ibnr"])


def _reserve_movements(figures: PartnerYear, closing: pd.DataFrame) -> Table:
    t, names = figures.published.language, labels(figures)

    def total(rows: pd.DataFrame, derive: Derive, keys: list[str]) -> list[float]:
        return derive(cents(rows.sum(skipna=False)).to_frame().T)[keys].iloc[0].tolist()

    reserves = ["unearned_premium", "claim_reserves"]
    rows = pd.DataFrame(
        {
            "opening": total(figures.opening_reserves, _with_claim_reserves, reserves),
            "change": total(figures.entries, _with_changes, ["unearned_change", "reserves_change"]),
            "closing": total(closing, _with_claim_reserves, reserves),
        }
    )
    rows = cents(rows.assign(other=rows["closing"] - rows["opening"] - rows["change"]))
    is_rounding = rows["other"].abs().max() <= 0.05
    other = nonzero(rows, {"other": t("Rounding") if is_rounding else t("Revaluation")})
    shown: Mapping[str, str] = {
        "opening": t("Opening"),
        "change": t("Change booked"),
        **other,
        "closing": t("Closing"),
    }
    note = t(
        "Revaluation holds moves in exchange rates, reserves taken over with a scheme, and "
        "rounding."
    )
    return Table(
        t("Movement in reserves"),
        rows.assign(line=[names[key] for key in reserves]),
        [Column("line", t("Reserve")), *amount_columns(rows, shown)],
        note if other and not is_rounding else "",
    )


def _with_changes(rows: pd.DataFrame) -> pd.DataFrame:
    """The changes in reserves, where the amounts that give them are there."""
    if "earned_premium" in rows:
        net_written = rows["written_premium"] - rows["refunds"]
        rows = rows.assign(unearned_change=net_written - rows["earned_premium"])
    if "claims_incurred" in rows:
        not_reserved = rows["claims_paid"] + rows.get("claims_exchange", 0)
        rows = rows.assign(reserves_change=rows["claims_incurred"] - not_reserved)
    return rows


def _named_months(t: Language, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.rename(index=lambda month: t.show(month, "long_month"))
