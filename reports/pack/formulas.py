"""Results and ratios as spreadsheet formulas, read off their definitions in `accounts.ratios`."""

from typing import Any

import numpy as np
import pandas as pd

from lossbook.accounts import ratios


def quotient(above: str, below: str) -> str:
    """Blank where there is nothing to divide by."""
    above, divisor = (f"({x})" if x.count("{") > 1 else x for x in (above, below))
    return f'IF(ABS({below})>{ratios.MIN_PREMIUM:G},{above}/{divisor},"")'


def _sum(weights: Any) -> str:
    """Each flow is added, taken off or left out."""
    signs = {1: "+", -1: "-"}
    terms = (f"{signs[w]}{{{flow}}}" for flow, w in zip(ratios.FLOWS, weights, strict=True) if w)
    return "".join(terms).removeprefix("+")


def _results_and_ratios() -> dict[str, str]:
    """A definition that is given 1 of each flow in turn returns that flow's weight in it."""
    gross = pd.DataFrame(np.eye(len(ratios.FLOWS)), ratios.FLOWS, ratios.FLOWS)
    formulas = {}
    for side, flows in {"": gross, "net_": pd.DataFrame(ratios.net_of_reinsurance(gross))}.items():
        formulas[f"{side}result"] = _sum(ratios.result(flows))
        for ratio in (ratios.loss_ratio, ratios.combined_ratio):
            above = _sum(ratio(flows.assign(earned_premium=1)))
            formulas[side + ratio.__name__] = quotient(above, _sum(flows["earned_premium"]))
    return formulas


#: By column. One is used where the table shows all that it is made from.
FORMULAS = _results_and_ratios() | {
    "first_loss_ratio": quotient("{first_claims_incurred}", "{first_earned_premium}"),
    "budget_loss_ratio": quotient("{budget_claims_incurred}", "{budget_earned_premium}"),
    "variance": "{result}-{budget_result}",
    "booked_result": "{current_year_result}+{prior_year_development}",
    "actual_to_expected": quotient("{actual_count}", "{expected_count}"),
    "claim_count_error": quotient(
        "{forecast_claim_count}-{actual_claim_count}", "{actual_claim_count}"
    ),
    "claims_incurred_error": quotient(
        "{forecast_claims_incurred}-{actual_claims_incurred}", "{actual_claims_incurred}"
    ),
}
