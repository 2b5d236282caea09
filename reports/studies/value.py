"""The embedded value's section: its components, its split by partner, and percentile bands."""

from typing import Any

import pandas as pd

from reports.layout import Chart, Column, Format, Section, Table, Tile
from reports.marts.reader import Published
from reports.studies.notes import notes_table

#: A column, its name, and its sign. A total has a sign of 0.
Steps = list[tuple[str, str, int]]
TO_PVFP: Steps = [
    ("pv_premium", "Earned premium", 1),
    ("pv_investment_income", "Investment income", 1),
    ("pv_claims", "Claims", -1),
    ("pv_commission", "Commission", -1),
    ("pv_expenses", "Expenses", -1),
    ("pv_reinsurance", "Result ceded", -1),
    ("pv_profit_share", "Profit share", -1),
    ("pv_tax", "Tax", -1),
    ("pvfp", "PVFP", 0),
]
TO_MCEV: Steps = [
    ("pvfp", "PVFP", 0),
    ("profit_share_option_cost", "Time value of profit share", -1),
    ("frictional_cost", "Frictional cost of capital", -1),
    ("non_hedgeable_risk_cost", "Cost of non-hedgeable risk", -1),
    ("vif", "Value in force", 0),
    ("required_capital", "Required capital", 1),
    ("free_surplus", "Free surplus", 1),
    ("mcev", "MCEV", 0),
]
BANDS: list[tuple[str, str, Format]] = [
    ("combined_ratio", "Run-off combined ratio", "percent"),
    ("technical_result", "Run-off technical result", "whole"),
    ("lives_on_claim", "Lives on claim", "whole"),
    ("claim_reserves", "Simulated claim reserves", "whole"),
]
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
    whole = published.table("book_value")
    if whole.empty:
        return None
    book = whole.iloc[0].to_dict()
    return Section(
        "Embedded value",
        f"What the covers already sold are worth after tax and reinsurance, from "
        f"{book['lives']:,.0f} lives simulated on {book['paths']:,.0f} paths. Next year's sales "
        "are valued apart.",
        tiles=[
            Tile("MCEV", book["mcev"], note="surplus, capital and value in force"),
            _with_error("Value in force", book, "vif"),
            _with_error("PVFP", book, "pvfp"),
            _with_error("Value of new business", book, "new_business_value"),
        ],
        blocks=[
            _partner_table(partner_values(published)),
            _steps_table("From premium to PVFP", TO_PVFP, book),
            _steps_table("From PVFP to MCEV", TO_MCEV, book),
            *_band_charts(published.table("value_bands")),
            *_swaps_table(published.table("value_swaps"), book),
            *notes_table(published, "embedded_value", "Notes on the value"),
        ],
    )


def _with_error(label: str, book: dict[Any, Any], name: str) -> Tile:
    return Tile(label, book[name], note=f"standard error {book[f'{name}_std_error']:,.0f}")


def _partner_table(partners: pd.DataFrame) -> Table:
    amounts = {
        "lives": "Lives",
        "pvfp": "PVFP",
        "pvfp_std_error": "Standard error",
        "profit_share_option_cost": "Profit-share option",
        "capital_cost": "Cost of capital",
        "vif": "Value in force",
        "new_business_value": "New business",
    }
    columns = [Column(*amount, "whole") for amount in amounts.items()]
    return Table(
        "Value by partner",
        partners,
        [Column("partner", "Partner"), *columns, Column("margin", "Its margin", "percent")],
        "A partner shares in good years and not in bad ones: the option is what that costs. The "
        "margin is over the present value of new premium.",
    )


def _steps_table(title: str, steps: Steps, book: dict[Any, Any]) -> Table:
    rows = [
        {"step": label, "amount" if sign else "total": (sign or 1) * book[name]}
        for name, label, sign in steps
    ]
    columns = [Column("amount", "Present value", "signed"), Column("total", "Total", "whole")]
    return Table(title, pd.DataFrame(rows), [Column("step", "Item"), *columns], half=True)


def _band_charts(bands: pd.DataFrame) -> list[Table]:
    book = bands[bands["partner"].isna()].sort_values("year")
    premium = book[book["measure"] == "earned_premium"]
    last = premium["year"][
        premium["mean"].cumsum() >= CHARTED_PREMIUM_SHARE * premium["mean"].sum()
    ].min()
    shown = book[book["year"] <= last]
    return [
        Chart(
            title,
            shown[shown["measure"] == measure],
            [Column("year", "Year", "plain"), Column("mean", "Mean", kind, band=("p05", "p95"))],
            "Before reinsurance, from the close on. The band holds nine paths in ten.",
        )
        for measure, title, kind in BANDS
        if (shown["measure"] == measure).any()
    ]


def _swaps_table(swaps: pd.DataFrame, book: dict[Any, Any]) -> list[Table]:
    if swaps.empty:
        return []
    totals = swaps.groupby("swap", sort=False, as_index=False).sum(numeric_only=True)
    base = abs(book["projected_pvfp"]) or float("nan")
    columns = [
        Column("swap", "Tables"),
        Column("projected_pvfp", "PVFP", "whole"),
        Column("pvfp_change", "Change", "signed"),
        Column("relative", "Relative change", "change"),
        Column("reserve_change", "Change in reserves", "signed"),
    ]
    note = f"On the deterministic projection, whose PVFP is {book['projected_pvfp']:,.0f}."
    return [
        Table(
            "PVFP on other tables",
            totals.assign(relative=totals["pvfp_change"] / base),
            columns,
            note,
        )
    ]
