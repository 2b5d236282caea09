"""Which schemes need attention, and how much money each puts at stake."""

from typing import Any

import numpy as np
import pandas as pd

from lossbook.accounts.advice import action, reasons
from lossbook.language import ENGLISH, Language
from lossbook.settings.projection import Thresholds

#: Drift is how far claims or lapses depart from the standard assumptions, as a share of them. A
#: smaller one is not worth a manager's attention, however significant it is.
MIN_CLAIM_DRIFT = 0.05
MIN_LAPSE_DRIFT = 0.20
#: A drift needs this many claims: among hundreds of schemes and covers, some are bound to have a
#: few unlikely ones.
MIN_DRIFT_CLAIMS = 10
#: A remark that would be made of more than this share of the schemes, and of more than this many,
#: tells none apart.
COMMON_SHARE, COMMON_SCHEMES = 0.5, 3
#: Facts that only the reasons and the action use.
_FOR_WORDS = [
    *("largest_break", "outcome", "is_on_sale", "break_even_change", "gap_after", "adjustment"),
    *("lapse_count", "expected_lapses", "first_lapse_year", "last_lapse_year"),
]
_RANKED = ["no_premium", "profitable", "watch", "unacceptable"]


def rank_schemes(
    schemes: pd.DataFrame,
    covers: pd.DataFrame,
    thresholds: Thresholds,
    year: int,
    language: Language = ENGLISH,
) -> pd.DataFrame:
    """The watchlist, from the rows of watchlist_facts and claim_drifts, in sql/results/.

    Money at stake looks forward, so that past experience counts only by its credibility. It is the
    largest of three amounts that overlap: the coming year's shortfall against the target, the cost
    of credible drift, and the loss on the whole run-off. `year` is that of the scenarios' ratios.
    The reasons and the action are in English, and again in any other `language`.
    """
    drifts = covers[
        (covers["credible_multiplier"] >= 1 + MIN_CLAIM_DRIFT)
        & (covers["actual_count"] >= MIN_DRIFT_CLAIMS)
        & (covers["lower_95"] > 1)
        & (covers["standard_claims"] > 0)
    ]
    better = covers[covers["credible_multiplier"] < 1]

    def cost_above(multiplier: Any) -> pd.Series:
        """What the covers that drift cost, less what the scheme's better ones save."""
        excess = (covers["credible_multiplier"] - multiplier) * covers["standard_claims"]
        costs = excess[drifts.index.union(better.index)].groupby(covers["scheme_id"]).sum()
        return schemes["scheme_id"].map(costs).astype(float).fillna(0).clip(lower=0)

    ratio, earned = schemes["combined_ratio"].astype(float), schemes["earned_premium"]
    shortfall = (earned * (ratio - thresholds.target_ratio)).fillna(0)
    unprojected_drift, drift_cost = cost_above(covers["projected_multiplier"]), cost_above(1)
    lifetime_loss = (-schemes["lifetime_result"].astype(float)).fillna(0).clip(lower=0) + 0.0
    central, worst = schemes["central_ratio"].astype(float), schemes["worst_ratio"].astype(float)
    limit, lifetime = thresholds.unacceptable, schemes["lifetime_combined_ratio"].astype(float)
    turns_unacceptable = (ratio <= limit) & (central <= limit) & (worst > limit)
    lapses_differ = schemes["lapses_differ"] & (abs(schemes["lapse_ratio"] - 1) >= MIN_LAPSE_DRIFT)
    coming = np.select([ratio.isna(), ratio > limit, ratio >= thresholds.profitable], [0, 3, 2], 1)
    whole_life = np.select([(lifetime_loss > 0) & (lifetime > limit), lifetime > limit], [3, 2], 0)
    listed = schemes.assign(
        status=np.take(_RANKED, np.maximum(coming, whole_life)),
        horizon=np.where(whole_life > coming, "lifetime", "next_12_months"),
        money_at_stake=np.max([shortfall + unprojected_drift, drift_cost, lifetime_loss], axis=0),
        shortfall=shortfall.clip(lower=0),
        drift_cost=drift_cost,
        target_ratio=thresholds.target_ratio,
        tipping_scenario=schemes["worst_scenario"].astype("str").where(turns_unacceptable),
        is_bad_luck=(ratio <= limit)
        & (schemes["past_combined_ratio"] > limit)
        & (schemes["past_combined_ratio"] <= schemes["combined_ratio_p95"])
        & ~schemes["scheme_id"].isin(drifts["scheme_id"]),
    )
    remarks = listed.assign(
        lapses_differ=_unless_common(lapses_differ), is_tipped=_unless_common(turns_unacceptable)
    )
    of_scheme = {scheme: list(rows.itertuples()) for scheme, rows in drifts.groupby("scheme_id")}
    rows = list(remarks.itertuples())

    def in_words(t: Language) -> pd.DataFrame:
        said = (reasons(row, of_scheme.get(row.scheme_id, []), thresholds, year, t) for row in rows)
        texts = {"reasons": [*map("\n".join, said)], "action": [action(row, t) for row in rows]}
        return pd.DataFrame(texts, listed.index, dtype="str")

    english = in_words(ENGLISH)
    local = english.iloc[:0] if language == ENGLISH else in_words(language)
    listed = listed.join([english, local.add_prefix("local_")])
    listed = listed.sort_values(
        ["money_at_stake", "combined_ratio", "scheme_id"], ascending=[False, False, True]
    )
    return listed.drop(columns=_FOR_WORDS).assign(rank=np.arange(1, len(listed) + 1))


def _unless_common(applies: pd.Series) -> pd.Series:
    return applies & (applies.sum() <= max(COMMON_SHARE * len(applies), COMMON_SCHEMES))
