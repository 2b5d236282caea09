"""Actual and projected results against the budget."""

import pandas as pd

from lossbook.accounts.budget import AMOUNTS, COMPARED, KEYS, allocate, months_in_period, variances
from lossbook.accounts.ratios import FLOWS, result
from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.core.messages import counted, listed
from lossbook.core.months import fiscal_year

BUDGET_INPUTS = ["budget", "performance", "schemes"]
BUDGET_TABLES = ["budget_variance"]

#: A year's premium that is this many times its budget, or as many times less, is in another unit.
MAX_TIMES_BUDGET = 5


def write_budget_variance(close: Close) -> list[Finding]:
    """Write `budget_variance`, and report the business that the budget leaves out."""
    year_end_month = close.settings.year_end_month
    lines, cells = allocate(close.read("budget"), close.read("schemes"), year_end_month)
    lines = lines[lines["treatment"].isin(COMPARED)].rename_axis("number").reset_index()
    lines["year"] = lines["year"].astype("int64")  # without lines, it has no type
    in_period = [months_in_period(period, year_end_month) for period in lines["period"]]
    months = lines[["number", "year"]].assign(month=in_period).explode("month")
    flows = close.query("scheme_months", flows=FLOWS)
    with (
        close.viewing("budget_lines", lines),
        close.viewing("budget_months", months[["number", "month"]].astype({"month": "str"})),
        close.viewing("budget_cells", cells),
        close.viewing("scheme_results", flows.assign(result=result(flows))),
    ):
        close.build("budget_variance")
    compared = close.read("budget_variance")
    with close.viewing("split", variances(compared)):
        close.execute(
            "CREATE OR REPLACE TABLE budget_variance AS FROM budget_variance POSITIONAL JOIN split"
        )
    this_year = fiscal_year(close.month, year_end_month)
    current, months = compared[compared["year"] >= this_year], months[months["year"] >= this_year]
    return _unbudgeted(current) + _part_years(months) + _out_of_scale(current)


def _unbudgeted(lines: pd.DataFrame) -> list[Finding]:
    lines = lines[lines["line_type"] == "unbudgeted"]
    if lines.empty:
        return []
    names = lines[KEYS].ffill(axis=1)[KEYS[-1]].fillna("the book")
    named = listed(sorted(set(names + " in " + lines["year"].astype(str))))
    message = (
        f"The budget leaves out business of {named}. The reports keep it out of the variance. "
        "Add its lines, with amounts of 0 if none was planned."
    )
    premium = float(lines["earned_premium"].sum())
    return [Finding("budget", "unbudgeted_business", message, amount=premium)]


def _part_years(months: pd.DataFrame) -> list[Finding]:
    counts = months.groupby("year")["month"].nunique()
    short = [f"{counted(count, 'month')} of {year}" for year, count in counts.items() if count < 12]
    message = (
        f"The budget covers only {listed(short)}, so the results beside it are not the whole "
        "year's. Add the other months, or a line for the year."
    )
    return [Finding("budget", "part_of_year", message)] if short else []


def _out_of_scale(lines: pd.DataFrame) -> list[Finding]:
    name = AMOUNTS[0]
    lines = lines[(lines[name] > 0) & (lines[f"budget_{name}"] > 0)]
    years = lines.groupby("year")[[name, f"budget_{name}"]].sum()
    odd = years[years.max(axis=1) > MAX_TIMES_BUDGET * years.min(axis=1)]
    if odd.empty:
        return []
    named = listed(
        [f"{plan:,.0f} against {it:,.0f} in {year}" for year, it, plan in odd.itertuples()]
    )
    message = (
        f"The budget's premium is far from the book's: {named}. Check that it is in units of the "
        "book's currency, not in thousands, and that each line names its partner or scheme."
    )
    return [Finding("budget", "out_of_scale", message)]
