"""Charge rates and exchange rates by effective date, and the profit-share accounts they open."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.core.arrays import Floats, Ints
from lossbook.core.timescale import NEVER, days, first_days, months_of

#: The terms that apply by month, and so can change on a cover that is already in force.
CHARGE_RATES = [
    "commission_rate",
    "expense_rate",
    "profit_share_rate",
    "quota_share",
    "reinsurance_commission_rate",
]


class Inheritance(NamedTuple):
    """A profit-share account closes in `month`, and its unrecovered loss passes to another."""

    month: int
    closed: int
    heir: int


@dataclass(frozen=True)
class ChargeTerms:
    """What each segment is charged, day by day. Build one with `of`."""

    #: Row `s` is segment `s`.
    segments: pd.DataFrame
    #: A row per segment and stretch of days with the same rates, in that order: the segment's own
    #: columns, `first_day` and `stop_day` from 1970-01-01, CHARGE_RATES, and its profit-share
    #: `account`.
    periods: pd.DataFrame
    #: In order of time.
    inheritances: list[Inheritance]
    #: currency, from_month and fx, in order of month.
    exchange_rates: pd.DataFrame

    @classmethod
    def of(
        cls, segments: pd.DataFrame, versions: pd.DataFrame, exchange_rates: pd.DataFrame
    ) -> "ChargeTerms":
        """From frames shaped like the tables `segments`, `scheme_versions` and `dated_rates`.

        A segment starts on the row that held when its generation opened, and then takes each later
        row that applies to all covers.
        """
        key = ["scheme_id", "cover"]
        rows = segments.merge(versions[[*key, "valid_from", "applies_to", *CHARGE_RATES]], on=key)
        rows = rows.sort_values(["segment", "valid_from"])
        is_later = rows["valid_from"] > rows["terms_from"]
        at_opening = rows[~is_later].drop_duplicates("segment", keep="last")
        changes = rows[is_later & (rows["applies_to"] == "all")]
        periods = pd.concat(
            [
                at_opening.assign(first_day=-NEVER),
                changes.assign(first_day=days(changes["valid_from"])),
            ]
        ).sort_values(["segment", "first_day"], ignore_index=True)
        periods["stop_day"] = periods.groupby("segment")["first_day"].shift(-1, fill_value=NEVER)
        periods["account"], inheritances = _profit_share_accounts(periods)
        return cls(segments, periods, inheritances, exchange_rates.sort_values("from_month"))

    @property
    def accounts(self) -> pd.DataFrame:
        """Row `a` is the first period of profit-share account `a`, and so has its rate."""
        return self.periods.drop_duplicates("account").set_index("account").sort_index()

    def split(self, segment: Ints, first_day: Ints, stop_day: Ints) -> tuple[Ints, Ints, Floats]:
        """Cut stretches of days where their segments' rates change.

        Gives, for each piece, the stretch that it is of, its period, and its share of the days.
        """
        periods = self.periods
        starts, stops = (periods[name].to_numpy(np.int64) for name in ("first_day", "stop_day"))

        def key(of_segment: Ints, day: Ints) -> Ints:
            return np.asarray(of_segment, np.int64) * (4 * NEVER) + day

        keys = key(periods["segment"].to_numpy(), starts)
        first, last = (
            np.searchsorted(keys, key(segment, day), "right") - 1
            for day in (first_day, stop_day - 1)
        )
        count = last - first + 1
        row = np.repeat(np.arange(len(count)), count)
        period = np.arange(len(row)) + np.repeat(first - (np.cumsum(count) - count), count)
        length = np.minimum(stops[period], stop_day[row]) - np.maximum(
            starts[period], first_day[row]
        )
        return row, period, length / (stop_day - first_day)[row]

    def split_months(
        self, segment: Ints, first_month: Ints, months: Ints | int = 1
    ) -> tuple[Ints, Ints, Floats]:
        """`split`, for stretches of whole months given by their numbers."""
        return self.split(
            segment, days(first_days(first_month)), days(first_days(first_month + months))
        )

    def mean_rates(
        self, segment: Ints, first_month: Ints | int, months: Ints | int = 1
    ) -> pd.DataFrame:
        """CHARGE_RATES over stretches of months, weighted by days."""
        first_month = np.broadcast_to(first_month, len(segment))
        row, period, share = self.split_months(segment, first_month, months)
        return pd.DataFrame(
            {
                name: np.bincount(
                    row, share * self.periods[name].to_numpy(float)[period], len(segment)
                )
                for name in CHARGE_RATES
            },
            dtype=float,
        )

    def to_month_rate(self, segment: Ints, month: Ints) -> Floats:
        """What turns an amount at the close's exchange rate into one at its own month's."""
        factor = np.ones(len(segment))
        at_close = self.segments["fx"].to_numpy(float)
        for currency, rates in self.exchange_rates.groupby("currency"):
            rows = np.flatnonzero((self.segments["currency"] == currency).to_numpy()[segment])
            latest = np.searchsorted(months_of(rates["from_month"]), month[rows], "right") - 1
            factor[rows] = rates["fx"].to_numpy()[latest] / at_close[segment[rows]]
        return factor


def _profit_share_accounts(periods: pd.DataFrame) -> tuple[Ints, list[Inheritance]]:
    """A scheme has one account for each rate of profit share that is running.

    When the last of its covers moves to another rate, an account closes.
    """
    account = np.unique(periods["scheme_id"].to_numpy(str), return_inverse=True)[1]
    inheritances, unused = [], account.max(initial=-1) + 1
    changing = periods.groupby("scheme_id")["profit_share_rate"].transform("nunique") > 1
    dated = periods.assign(day=np.maximum(periods["first_day"], days(periods["terms_from"])))
    for _, scheme in dated[changing].groupby("scheme_id"):
        running: dict[float, int] = {}
        joined: dict[int, int] = {}  # by segment
        for day, changes in scheme.groupby("day"):
            before = dict(joined)
            for index, segment, rate in changes[["segment", "profit_share_rate"]].itertuples():
                if rate not in running:
                    is_first = not running
                    running[rate] = int(account[index] if is_first else unused)
                    unused += not is_first
                account[index] = joined[segment] = running[rate]
            left = {old: joined[s] for s, old in before.items() if old not in joined.values()}
            month = int(months_of(np.datetime64(int(day), "D")))
            inheritances += [Inheritance(month, old, heir) for old, heir in left.items()]
            running = {rate: number for rate, number in running.items() if number not in left}
    return account, sorted(inheritances)
