"""The embedded value's section: its components, its split by partner, and percentile bands."""

from typing import Any

import pandas as pd

from lossbook.core.codes import MONTHLY_COVERS
from lossbook.language import Language
from reports.layout import Chart, Column, Format, Section, Table, Tile
from reports.marts.reader import Published
from reports.sheets.workbook import worded
from reports.studies.notes import notes_table

#: A column, its name, and its sign. A total has a sign of 0.
Steps = list[tuple[str, str, int]]
#: Charts stop once this share of the premium is earned: the last few lives' ratios are noise.
CHARTED_PREMIUM_SHARE = 0.95


def partner_values(published: Published) -> pd.DataFrame:
    """`embedded_value`, the most valuable first, with the two costs of capital together."""
    rows = published.table("embedded_value").sort_values("vif", ascending=False)
    premium = rows["new_business_pv_premium"]
    return rows.assign(
        capital_cost=rows["frictional_cost"] + rows["non_hedgeable_risk_cost"],
        margin=rows["new_business_value"] / premium.where(premium > 0),
    )


def value_section(published: Published) -> Section | None:
    t, whole = published.language, published.table("book_value")
    if whole.empty:
        return None
    book = whole.iloc[0].to_dict()

    def with_error(label: str, name: str) -> Tile:
        note = t("standard error {error:whole}", error=book[f"{name}_std_error"])
        return Tile(label, book[name], note=note)

    return Section(
        t("Embedded value"),
        t(
            "What the covers already sold are worth after tax and reinsurance, from {lives:whole} "
            "lives simulated on {paths:whole} paths. Next year's sales are valued apart.",
            lives=book["lives"],
            paths=book["paths"],
        ),
        tiles=[
            Tile(t("MCEV"), book["mcev"], note=t("surplus, capital and value in force")),
            with_error(t("Value in force"), "vif"),
            with_error(t("PVFP"), "pvfp"),
            with_error(t("Value of new business"), "new_business_value"),
        ],
        blocks=[
            _partner_table(partner_values(published), t),
            *_steps_tables(book, t),
            *_band_charts(published.table("value_bands"), t),
            *_swaps_table(published.table("value_swaps"), book, t),
            *notes_table(published, "embedded_value", t("Notes on the value")),
        ],
    )


def _partner_table(partners: pd.DataFrame, t: Language) -> Table:
    amounts = {
        "lives": t("Lives"),
        "pvfp": t("PVFP"),
        "pvfp_std_error": t("Standard error"),
        "profit_share_option_cost": t("Profit-share option"),
        "capital_cost": t("Cost of capital"),
        "vif": t("Value in force"),
        "new_business_value": t("New business"),
    }
    columns = [Column(*amount, "whole") for amount in amounts.items()]
    return Table(
        t("Value by partner"),
        partners,
        [Column("partner", t("Partner")), *columns, Column("margin", t("Its margin"), "percent")],
        t(
            "A partner shares in good years and not in bad ones: the option is what that costs. "
            "The margin is over the present value of new premium."
        ),
    )


def _steps_tables(book: dict[Any, Any], t: Language) -> list[Table]:
    to_pvfp: Steps = [
        ("pv_premium", t("Earned premium"), 1),
        ("pv_investment_income", t("Investment income"), 1),
        ("pv_claims", t("Claims"), -1),
        ("pv_commission", t("Commission"), -1),
        ("pv_expenses", t("Expenses"), -1),
        ("pv_reinsurance", t("Result ceded"), -1),
        ("pv_profit_share", t("Profit share"), -1),
        ("pv_tax", t("Tax"), -1),
        ("pvfp", t("PVFP"), 0),
    ]
    to_mcev: Steps = [
        ("pvfp", t("PVFP"), 0),
        ("profit_share_option_cost", t("Time value of profit share"), -1),
        ("frictional_cost", t("Frictional cost of capital"), -1),
        ("non_hedgeable_risk_cost", t("Cost of non-hedgeable risk"), -1),
        ("vif", t("Value in force"), 0),
        ("required_capital", t("Required capital"), 1),
        ("free_surplus", t("Free surplus"), 1),
        ("mcev", t("MCEV"), 0),
    ]
    columns = [
        Column("step", t("Item")),
        Column("amount", t("Present value"), "signed"),
        Column("total", t("Total"), "whole"),
    ]

    def rows(steps: Steps) -> pd.DataFrame:
        return pd.DataFrame(
            {"step": label, "amount" if sign else "total": (sign or 1) * book[name]}
            for name, label, sign in steps
        )

    return [
        Table(t("From premium to PVFP"), rows(to_pvfp), columns, half=True),
        Table(t("From PVFP to MCEV"), rows(to_mcev), columns, half=True),
    ]


def _band_charts(bands: pd.DataFrame, t: Language) -> list[Table]:
    book = bands[bands["partner"].isna()].sort_values("year")
    premium = book[book["measure"] == "earned_premium"]
    last = premium["year"][
        premium["mean"].cumsum() >= CHARTED_PREMIUM_SHARE * premium["mean"].sum()
    ].min()
    shown = book[book["year"] <= last]
    measures: list[tuple[str, str, Format]] = [
        ("combined_ratio", t("Run-off combined ratio"), "percent"),
        ("technical_result", t("Run-off technical result"), "whole"),
        ("lives_on_claim", t("Lives on claim"), "whole"),
        ("claim_reserves", t("Simulated claim reserves"), "whole"),
    ]
    year = Column("year", t("Year"), "plain")
    return [
        Chart(
            title,
            shown[shown["measure"] == measure],
            [year, Column("mean", t("Mean"), kind, band=("p05", "p95"))],
            t(
                "Before reinsurance, by calendar year from the close on. The band holds nine "
                "paths in ten."
            ),
        )
        for measure, title, kind in measures
        if (shown["measure"] == measure).any()
    ]


def _swap_names(t: Language) -> dict[str, str]:
    """Those of the built-in swaps. The user's are left as they are."""
    names = {
        "standard incidence": t("standard incidence"),
        "standard continuance": t("standard continuance"),
        "standard incidence and continuance": t("standard incidence and continuance"),
    }
    for code in MONTHLY_COVERS:
        cover = worded(code, t).lower()
        names[f"{code} on its own curve"] = t("{cover} on its own curve", cover=cover)
        names[f"{code} on its table"] = t("{cover} on its table", cover=cover)
    return names


def _swaps_table(swaps: pd.DataFrame, book: dict[Any, Any], t: Language) -> list[Table]:
    if swaps.empty:
        return []
    totals = swaps.groupby("swap", sort=False, as_index=False).sum(numeric_only=True)
    base = abs(book["projected_pvfp"]) or float("nan")
    columns = [
        Column("swap", t("Tables")),
        Column("projected_pvfp", t("PVFP"), "whole"),
        Column("pvfp_change", t("Change"), "signed"),
        Column("relative", t("Relative change"), "change"),
        Column("reserve_change", t("Change in reserves"), "signed"),
    ]
    rows = totals.assign(relative=totals["pvfp_change"] / base).replace({"swap": _swap_names(t)})
    pvfp = book["projected_pvfp"]
    note = t("On the deterministic projection, whose PVFP is {pvfp:whole}.", pvfp=pvfp)
    return [Table(t("PVFP on other tables"), rows, columns, note)]
