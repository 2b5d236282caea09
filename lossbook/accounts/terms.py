"""Charge rates and exchange rates by effective date, and the profit-share accounts they open."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.core.arrays import Bools, Floats, Ints
from lossbook.core.timescale import NEVER, days, first_days, months_of

#: The terms that apply by month, and so can change on a cover that is already in force.
_GIVEN_RATES = [
    "commission_rate",
    "broker_commission_rate",
    "expense_rate",
    "profit_share_rate",
    "quota_share",
    "reinsurance_commission_rate",
]
#: With two that follow from them: the partner's and the broker's commission together, and the share
#: of the profit share that the reinsurer bears.
CHARGE_RATES = [*_GIVEN_RATES, "total_commission_rate", "profit_share_quota"]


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
    #: `pool`, if any, and `account`.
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
        rates = versions[[*key, "valid_from", "applies_to", *_GIVEN_RATES]].assign(
            total_commission_rate=versions["commission_rate"] + versions["broker_commission_rate"],
            profit_share_quota=versions["quota_share"] * (versions["cedes_profit_share"] == "yes"),
            pool=versions["profit_share_pool"].astype("str"),
        )
        rows = segments.merge(rates, on=key)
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

    @cached_property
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

    def account_shares(
        self, segment: Ints, first_month: Ints, months: Ints | int
    ) -> tuple[Ints, Floats, Floats]:
        """All the profit-share accounts of some segments, and how stretches of months fall in them.

        Gives their numbers, then as [stretch, account] the share of the days in each, and that
        share times the reinsurer's quota of the profit share.
        """
        row, period, share = self.split_months(segment, first_month, months)
        account = self.periods["account"].to_numpy()
        accounts = np.unique(account[self.periods["segment"].isin(segment)])
        place = np.searchsorted(accounts, account[period])
        shares, ceded = np.zeros((2, len(segment), len(accounts)))
        np.add.at(shares, (row, place), share)
        np.add.at(
            ceded, (row, place), share * self.periods["profit_share_quota"].to_numpy()[period]
        )
        return accounts, shares, ceded

    def rate_before(self, name: str, segment: Ints, month: Ints) -> Floats:
        """One of CHARGE_RATES, on the last day before each month."""
        first_day = days(first_days(month))
        _, period, _ = self.split(segment, first_day - 1, first_day)
        return self.periods[name].to_numpy(float)[period]

    def to_month_rate(self, segment: Ints, month: Ints) -> Floats:
        """What turns an amount at the close's exchange rate into one at its own month's."""
        factor = np.ones(len(segment))
        at_close = self.segments["fx"].to_numpy(float)
        for has_currency, from_month, fx in self._rates_by_currency:
            rows = np.flatnonzero(has_currency[segment])
            latest = np.searchsorted(from_month, month[rows], "right") - 1
            factor[rows] = fx[latest] / at_close[segment[rows]]
        return factor

    @cached_property
    def _rates_by_currency(self) -> list[tuple[Bools, Ints, Floats]]:
        """For each currency: by segment, whether it is in it; its rates' months; and the rates."""
        return [
            (
                (self.segments["currency"] == currency).to_numpy(),
                months_of(rates["from_month"]),
                rates["fx"].to_numpy(),
            )
            for currency, rates in self.exchange_rates.groupby("currency")
        ]


def _profit_share_accounts(periods: pd.DataFrame) -> tuple[Ints, list[Inheritance]]:
    """A pool, or a scheme that is in none, has one account for each rate that is running.

    When the last of its covers moves to another rate or pool, an account closes.
    """
    names = ("pool " + periods["pool"]).fillna("scheme " + periods["scheme_id"].astype("str"))
    holder = np.unique(names.to_numpy(str), return_inverse=True)[1]
    dated = periods.assign(
        holder=holder, day=np.maximum(periods["first_day"], days(periods["terms_from"]))
    )
    changes_rate = dated.groupby("holder")["profit_share_rate"].transform("nunique") > 1
    changes_pool = dated.groupby("scheme_id")["holder"].transform("nunique") > 1
    changing = dated[dated["holder"].isin(holder[changes_rate | changes_pool])]

    account, unused = holder.copy(), holder.max(initial=-1) + 1
    inheritances: list[Inheritance] = []
    running: dict[tuple[int, float], int] = {}  # by holder and rate
    joined: dict[int, int] = {}  # by segment
    has_account: set[int] = set()
    for day, changes in changing.groupby("day"):
        before = dict(joined)
        moves = changes[["segment", "holder", "profit_share_rate"]]
        for index, segment, held_by, rate in moves.itertuples():
            if (held_by, rate) not in running:
                running[held_by, rate] = unused if held_by in has_account else held_by
                unused += held_by in has_account
                has_account.add(held_by)
            account[index] = joined[segment] = running[held_by, rate]
        still_open = set(joined.values())
        left = {old: joined[s] for s, old in before.items() if old not in still_open}
        month = int(months_of(np.datetime64(int(day), "D")))
        inheritances += [Inheritance(month, old, heir) for old, heir in left.items()]
        running = {key: number for key, number in running.items() if number not in left}
    return account, sorted(inheritances)
