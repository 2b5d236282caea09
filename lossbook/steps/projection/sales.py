"""The new business plan, and the findings on it."""

import pandas as pd

from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.core.messages import counted, listed
from lossbook.projection.new_business import plan_sales
from lossbook.steps.actuals.covers import require_known


def write_sales_plan(close: Close) -> pd.DataFrame:
    settings = close.settings.new_business
    for key, given in (("growth", settings.growth), ("target", settings.target)):
        if isinstance(given, dict):
            require_known(close, "partner", list(given), f"book.yaml, new_business.{key}")
    sales = close.query("recent_sales")
    plan = plan_sales(sales, settings)
    own = sales.set_index("partner").loc[plan["partner"]].set_index(plan.index)
    # What a late partner's files do show stands for its whole year of sales.
    plan["volume"] *= (own["policies_last_year"] / own["policies_modelled"]).where(
        own["policies_modelled"] > 0, 1
    )
    plan.loc[own["has_ended"], ["method", "volume", "policies"]] = "ended", 0.0, 0.0
    close.write("new_business_plan", plan)
    return plan


def sales_findings(close: Close, plan: pd.DataFrame) -> list[Finding]:
    selling = plan[(plan["years_ahead"] == 1) & (plan["policies_last_year"] > 0)]
    findings = []
    if len(capped := selling[selling["method"] == "capped_trend"]):
        trends = [f"{p.partner} ({p.observed_growth:+.0%})" for p in capped.itertuples()]
        cap = close.settings.new_business.trend_cap
        message = f"The trend of sales is capped at {cap:.0%} a year for {listed(trends)}."
        findings.append(
            Finding("new_business", "sales_trend_capped", message, row_count=len(capped))
        )
    if len(level := selling[selling["method"] == "level"]):
        message = (
            f"Sales are held level for {listed(list(level['partner']))}: too few, or under two "
            "years of them, to show a trend. Set new_business.growth or new_business.target."
        )
        findings.append(Finding("new_business", "sales_held_level", message, row_count=len(level)))
    if later := close.value("SELECT count(*) FROM covers WHERE start_date > $valuation_date"):
        message = (
            f"{counted(later, 'cover already sold starts', 'covers already sold start')} after "
            "the close. The run-off has them, on top of projected new business."
        )
        findings.append(Finding("policies", "sold_with_future_start", message, row_count=later))
    return findings
