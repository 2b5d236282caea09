"""The demo's budget extract: a synthetic plan by partner, for the close's year and the next."""

from collections.abc import Sequence

import pandas as pd

from lossbook.accounts.ratios import result, result_before_profit_share
from lossbook.demo.schemes import FX, Scheme, schemes_extract

_YEARLY_GROWTH = 0.11
#: No scheme is planned at a higher loss ratio, so the one that is underpriced misses its budget.
_MAX_LOSS_RATIO = 0.5


def budget_lines(ledger: pd.DataFrame, schemes: Sequence[Scheme]) -> pd.DataFrame:
    """Last year's premium in the `ledger`, grown, at the margins that schemes are priced for."""
    earned = ledger[(ledger["account"] == "earned_premium") & (ledger["period"].str.len() == 4)]
    premium = (earned["amount"] * earned["currency"].map(FX)).groupby(earned["partner"]).sum()
    last_year, ratios = int(earned["period"].iloc[0]), _planned_ratios(schemes)
    years = [
        ratios.mul(premium * (1 + _YEARLY_GROWTH) ** ahead, axis=0).assign(period=last_year + ahead)
        for ahead in (1, 2)
    ]
    lines = pd.concat(years).round().astype(int).reset_index()
    return lines[["period", "partner", "earned_premium", "claims_incurred", "result"]]


def _planned_ratios(schemes: Sequence[Scheme]) -> pd.DataFrame:
    """Claims and result for a unit of premium, by partner."""
    terms = schemes_extract(schemes).drop_duplicates("scheme_id", ignore_index=True)
    plan = pd.DataFrame({"earned_premium": 1.0, "expenses": terms["expense_rate"]})
    plan["claims_incurred"] = [min(scheme.loss_ratio, _MAX_LOSS_RATIO) for scheme in schemes]
    plan["commission"] = terms["commission_rate"]
    plan["profit_share"] = terms["profit_share_rate"] * result_before_profit_share(plan).clip(0)
    plan["result"] = result(plan)
    totals = plan.mul([scheme.size for scheme in schemes], axis=0).groupby(terms["partner"]).sum()
    return totals.div(totals["earned_premium"], axis=0)
