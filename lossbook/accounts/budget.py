"""A budget's lines made free of overlaps, and their variances of volume, claims and charges."""

from collections import defaultdict
from itertools import product

import numpy as np
import pandas as pd

from lossbook.accounts.ratios import MIN_PREMIUM, share_of_premium
from lossbook.core.arrays import Floats
from lossbook.core.months import add_months, fiscal_year

#: What a line may be kept by, the widest first.
KEYS = ["country", "partner", "scheme_id"]
AMOUNTS = ["earned_premium", "claims_incurred", "result"]
#: A total agrees with its parts to within this much for each, or this share of its premium.
ROUNDING, ROUNDING_SHARE = 0.5, 0.0005
#: The treatments under which a line is compared with the results.
COMPARED = ("budgeted", "remainder")

#: A line's period, country, partner and scheme, with "" for those that it is not kept by.
Key = tuple[str, ...]


def months_in_period(period: str, year_end_month: int) -> list[str]:
    """A month itself, or the months of the fiscal year that ends in a year.

    >>> months_in_period("2026", 6)[::11], months_in_period("2026-03", 6)
    (['2025-07', '2026-06'], ['2026-03'])
    """
    if "-" in period:
        return [period]
    return [add_months(f"{period}-{year_end_month:02d}", back) for back in range(-11, 1)]


def allocate(
    budget: pd.DataFrame, schemes: pd.DataFrame, year_end_month: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give each scheme and month to the narrowest line that covers it, so that none counts twice.

    Gives the lines, indexed by number, and the `number` of the line for each `scheme_id` and
    `month`. A line's `treatment` is one of:

    - `budgeted`: no other line lies inside it;
    - `remainder`: it keeps what the lines inside it leave of it, for the rest of its scope;
    - `total`, or `parts_differ`: it has nothing left, and the lines inside it stand;
    - `crossing`: it shares business with a narrower line that is not inside it, as a month of the
      whole book does with a year of one partner. That line stands.
    """
    lines = _narrowest_first(budget, year_end_month)
    schemes = schemes[KEYS].drop_duplicates("scheme_id")
    scheme_keys = schemes.to_numpy(str)
    months = sorted({m for p in set(lines["period"]) for m in months_in_period(p, year_end_month)})
    owners = np.full((len(months), len(schemes)), -1)
    amounts, treatments = lines[AMOUNTS].to_numpy(float, copy=True), []
    parts: dict[Key, list[int]] = defaultdict(list)
    for number, (year, *key) in enumerate(lines[["year", "period", *KEYS]].fillna("").to_numpy()):
        period, stated = key[0], np.array(key[1:], str)
        scope = np.ix_(
            np.searchsorted(months, months_in_period(period, year_end_month)),
            ((scheme_keys == stated) | (stated == "")).all(axis=1),
        )
        inside, is_free = parts[tuple(key)], owners[scope] < 0
        if not np.isin(owners[scope][~is_free], inside).all():
            treatment = "crossing"
        elif inside:
            treatment = _treatment_of_total(amounts[number], amounts[inside], bool(is_free.any()))
        else:
            treatment = "budgeted"
        treatments.append(treatment)
        if treatment in COMPARED:
            amounts[number] -= amounts[inside].sum(axis=0)
            owners[scope] = np.where(is_free, number, owners[scope])
            for wider in product({period, str(year)}, *({name, ""} for name in key[1:])):
                parts[wider].append(number)
    lines[AMOUNTS], lines["treatment"] = amounts, treatments
    cells = pd.MultiIndex.from_product([months, schemes["scheme_id"]], names=["month", "scheme_id"])
    return lines, pd.DataFrame({"number": owners.ravel()}, cells).query("number >= 0").reset_index()


def _narrowest_first(budget: pd.DataFrame, year_end_month: int) -> pd.DataFrame:
    """The lines with their fiscal year. Those of schemes that have since merged are added up."""
    same = budget.groupby(["period", *KEYS], dropna=False)
    others = same[list(budget.columns.difference(["period", *KEYS, *AMOUNTS]))].first()
    lines = same[AMOUNTS].sum(skipna=False).join(others).reset_index()
    is_year = lines["period"].str.len() == 4
    lines["year"] = [
        fiscal_year(months_in_period(period, year_end_month)[0], year_end_month)
        for period in lines["period"]
    ]
    order = np.lexsort([is_year, *(lines[key].isna() for key in KEYS)])
    return lines.iloc[order].reset_index(drop=True).astype(dict.fromkeys(KEYS, "str"))


def _treatment_of_total(total: Floats, parts: Floats, covers_more: bool) -> str:
    left = total - parts.sum(axis=0)
    tolerance = max(ROUNDING * (len(parts) + 1), ROUNDING_SHARE * np.nan_to_num(total[0]))
    if not (np.abs(left) > tolerance).any():
        return "total"
    return "remainder" if covers_more and not left[0] <= tolerance else "parts_differ"


def variances(lines: pd.DataFrame) -> pd.DataFrame:
    """Result less budget result, in three parts. `lines` has `AMOUNTS`, and each as `budget_...`.

    Volume is the change in premium at the budget's margin. Claims and charges are the changes in
    their ratios, on the actual premium. A line with no budget premium has no ratios to compare, so
    the result of whatever premium it earns is volume.

    >>> line = dict(budget_earned_premium=1000, budget_claims_incurred=500, budget_result=200)
    >>> line |= dict(earned_premium=1200, claims_incurred=660, result=150)
    >>> variances(pd.DataFrame([line])).round(6).iloc[0].to_dict()
    {'volume_variance': 40.0, 'claims_variance': -60.0, 'charges_variance': -30.0}
    """
    premium, claims, result = (lines[name] for name in AMOUNTS)
    planned, planned_claims, planned_result = (lines[f"budget_{name}"] for name in AMOUNTS)
    charges, planned_charges = premium - claims - result, planned - planned_claims - planned_result
    is_unplanned = planned.abs() <= MIN_PREMIUM
    is_all_volume = is_unplanned & (premium.abs() > MIN_PREMIUM)
    scale = np.where(is_unplanned, 1, share_of_premium(premium, planned))
    return pd.DataFrame(
        {
            "volume_variance": (scale - 1) * planned_result + result * is_all_volume,
            "claims_variance": scale * planned_claims - claims * ~is_all_volume,
            "charges_variance": scale * planned_charges - charges * ~is_all_volume,
        }
    )
