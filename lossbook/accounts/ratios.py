"""The technical result, the loss ratio and the combined ratio.

The marts, the dashboard, the workbook, the studies and pricing all take them from here. SQL only
adds up flows, so a ratio is always a ratio of sums.

`flows` is a data frame, or a mapping of numbers or arrays, with the names in `FLOWS`:

>>> flows = dict(earned_premium=1000, claims_incurred=500, commission=250, expenses=90)
>>> flows |= dict(profit_share=80, ceded_premium=400, ceded_claims=200, reinsurance_commission=120)
>>> flows |= dict(ceded_profit_share=0)
>>> result(flows), float(loss_ratio(flows)), float(combined_ratio(flows))
(80, 0.5, 0.92)
>>> float(combined_ratio(net_of_reinsurance(flows)))
1.0
"""

from typing import Any

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats

#: The amounts that results and ratios are made from. Each adds up over months and schemes.
FLOWS = [
    "earned_premium",
    "claims_incurred",
    "commission",
    "expenses",
    "profit_share",
    "ceded_premium",
    "ceded_claims",
    "reinsurance_commission",
    "ceded_profit_share",
]
#: With the other measures of `performance` that add up over months.
ADDITIVE = [
    *("exposure_years", "written_premium", "refunds", "claim_count", "ibnr", "commission_paid"),
    *FLOWS,
]
#: Less premium than this is a rounding error, and has no ratio.
MIN_PREMIUM = 1e-9


def costs_before_profit_share(flows: Any) -> Any:
    return flows["claims_incurred"] + flows["commission"] + flows["expenses"]


def costs(flows: Any) -> Any:
    return costs_before_profit_share(flows) + flows["profit_share"]


def result_before_profit_share(flows: Any) -> Any:
    """The result of which the partner takes its profit share."""
    return flows["earned_premium"] - costs_before_profit_share(flows)


def result(flows: Any) -> Any:
    """The technical result: before investment income and tax."""
    return flows["earned_premium"] - costs(flows)


def loss_ratio(flows: Any) -> Floats:
    """Claims incurred over earned premium."""
    return share_of_premium(flows["claims_incurred"], flows["earned_premium"])


def combined_ratio(flows: Any) -> Floats:
    """Claims, commission, expenses and profit share, over earned premium."""
    return share_of_premium(costs(flows), flows["earned_premium"])


def combined_ratio_of_result(result: Floats, earned_premium: Floats) -> Floats:
    """The combined ratio, from the technical result where the separate costs are not at hand."""
    return share_of_premium(earned_premium - result, earned_premium)


def net_of_reinsurance(flows: Any) -> dict[str, Any]:
    """The flows that the insurer keeps after the quota share, for net results and net ratios."""
    return {
        "earned_premium": flows["earned_premium"] - flows["ceded_premium"],
        "claims_incurred": flows["claims_incurred"] - flows["ceded_claims"],
        "commission": flows["commission"] - flows["reinsurance_commission"],
        "expenses": flows["expenses"],
        "profit_share": flows["profit_share"] - flows["ceded_profit_share"],
    }


def share_of_premium(amount: Any, earned_premium: Any) -> Floats:
    """`amount` over earned premium. NaN where no premium is earned."""
    premium = np.asarray(earned_premium, float)
    return np.asarray(amount, float) / np.where(np.abs(premium) > MIN_PREMIUM, premium, np.nan)


def with_ratios(flows: pd.DataFrame) -> pd.DataFrame:
    """`flows` with its result, loss ratio and combined ratio, gross and net."""
    net = net_of_reinsurance(flows)
    return flows.assign(
        result=result(flows),
        loss_ratio=loss_ratio(flows),
        combined_ratio=combined_ratio(flows),
        net_result=result(net),
        net_loss_ratio=loss_ratio(net),
        net_combined_ratio=combined_ratio(net),
    )


def ratios_by(flows: pd.DataFrame, *levels: str) -> pd.DataFrame:
    """The flows summed by `levels`, with their ratios."""
    return with_ratios(flows.groupby(list(levels), as_index=False)[FLOWS].sum())
