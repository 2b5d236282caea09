"""The names under which a quote's columns are shown."""

import pandas as pd

from lossbook.settings.tender import PROPOSED
from reports.layout import Column, Format

_COLUMNS: dict[str, tuple[str, Format]] = {
    "year": ("Year", "plain"),
    "tax": ("Tax on top", "whole"),
    "claims_incurred": ("Claims", "whole"),
    "reserve_change": ("Change in reserve", "whole"),
    "increasing_risk_reserve": ("Increasing-risk reserve", "whole"),
    "broker_margin": ("Broker's margin", "whole"),
    "commission_rate": ("Lender's commission", "percent"),
    "broker_commission_rate": ("Broker's commission", "percent"),
    "cooling_off_days": ("Cooling-off days", "whole"),
    "cost": ("Result lost", "whole"),
    "rate_change_needed": ("Rate change needed", "change"),
    "premium_change": ("Against proposed", "change"),
    "standard_frequency": ("Standard yearly rate", "rate"),
    "multiplier": ("Experience multiplier", "decimal"),
    "claim_months": ("Months paid a claim", "decimal"),
    "first_year_lapse": ("Lapses in year 1", "percent"),
    "status": ("Verdict", "status"),
}
_TEXT = {"tariff", "horizon", "cover", "mix", "criterion", "category", "premium_type", "basis"}
LOADINGS = ("margin", "financing", "management", "acquisition", "insurer")


def words(code: str) -> str:
    text = code.replace("_", " ")
    return text[:1].upper() + text[1:]


def columns(*keys: str) -> list[Column]:
    def usual(key: str) -> tuple[str, Format]:
        is_share = "ratio" in key or key.startswith("share_")
        return words(key), "text" if key in _TEXT else "percent" if is_share else "whole"

    return [Column(key, *_COLUMNS.get(key, usual(key))) for key in keys]


def readable(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with Lossbook's codes as words. Its `basis` is the premium basis."""
    coded = {"cover", "horizon", "premium_type", "basis"} & set(frame)
    return frame.assign(**{key: frame[key].map(words) for key in coded})


def proposed(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[frame["tariff"] == PROPOSED]


def chart_series(
    frame: pd.DataFrame, axis: Column, series: str, value: str, kind: Format
) -> tuple[pd.DataFrame, list[Column]]:
    """A chart's frame and columns: a row per `axis` and a column per `series`, in their order."""
    names = frame[series].unique()
    wide = frame.pivot(index=axis.key, columns=series, values=value)[names]
    if axis.format == "text":
        wide = wide.reindex(frame[axis.key].unique())
    keys = [f"series_{i}" for i in range(len(names))]
    shown = [Column(key, str(name), kind) for key, name in zip(keys, names, strict=True)]
    return wide.set_axis(keys, axis="columns").reset_index(), [axis, *shown]
