"""Results by any characteristic of the covers, such as their underwriting year.

Premiums, exposure and claims, past and projected, are those of the covers that have each value.
IBNR and profit share belong to no one cover, and are shared out by earned premium.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from lossbook.accounts.charges import with_charges_before_profit_share
from lossbook.accounts.commission import with_commission_paid
from lossbook.accounts.ratios import ADDITIVE, MIN_PREMIUM
from lossbook.accounts.terms import ChargeTerms
from lossbook.contracts.arrays import MEASURES, Covers
from lossbook.core.arrays import Bools, Ints, quotient
from lossbook.core.timescale import days
from lossbook.projection.actuals import premiums_only
from lossbook.projection.cluster import ProjectionJob
from lossbook.projection.groups import future_by_value, past_by_value
from lossbook.settings.projection import AccountSettings

#: The value of what has no policy behind it.
NO_VALUE = -1
#: `breakdown` numbers the breakdowns, and `basis` is a place in `BLOCKS`. New business is sold
#: `years_later` than the covers that it repeats.
YEARLY = ["breakdown", "segment", "basis", "year", "value", "years_later"]
_MONTHLY = ["breakdown", "segment", "month", "value", "years_later", *MEASURES, "ibnr"]
#: Monthly flows are charged, and added up by year, once there are this many rows of them.
_ROWS_AT_ONCE = 200_000
#: What an amount is shared out by: the first of these that its rows have any of.
_WEIGHTS = ["earned_premium", "exposure_years", "claims_incurred"]


class Shard(NamedTuple):
    covers: Covers
    #: [cover, breakdown]: the cover's value, as a number.
    values: Ints
    #: The covers that new business repeats.
    is_recent_sale: Bools
    #: Whether they are rows of `premium_changes`, of which only the premiums count.
    are_changes: bool


class Part(NamedTuple):
    """What a shard adds to the breakdowns."""

    yearly: list[pd.DataFrame]
    #: The actual flows of the months that hold IBNR.
    recent: list[pd.DataFrame]


@dataclass(frozen=True)
class BreakdownJob:
    """The inputs of the breakdowns other than the covers. `run` works out one shard's part."""

    run_off: ProjectionJob
    new_business: ProjectionJob
    terms: ChargeTerms
    accounts: AccountSettings
    ibnr_months: Ints

    def run(self, shard: Shard) -> Part:
        part, waiting = Part([], []), list[tuple[str, pd.DataFrame]]()
        for block, flows in self._monthly(shard):
            flows = premiums_only(flows) if shard.are_changes else flows
            waiting.append((block, flows))
            if block == "actual":
                part.recent.append(flows[flows["month"].isin(self.ibnr_months)])
            if sum(len(rows) for _, rows in waiting) > _ROWS_AT_ONCE:
                part.yearly.append(self._yearly(waiting))
                waiting = []
        if waiting:
            part.yearly.append(self._yearly(waiting))
        return part

    def completed(
        self,
        parts: Sequence[Part],
        of_no_cover: dict[str, pd.DataFrame],
        claims: pd.DataFrame,
        ibnr: pd.DataFrame,
        profit_share: pd.DataFrame,
    ) -> pd.DataFrame:
        """The whole breakdowns, by `YEARLY`. Each frame has its rows once for every `breakdown`.

        `of_no_cover` are flows by block, and `claims` the reported ones by value. `ibnr` is by
        segment and month, and `profit_share` by segment, basis and year.
        """
        recent = [flows for part in parts for flows in part.recent]
        unreported = shared_out(ibnr, _MONTHLY[:3], ["value"], [*recent, claims])
        others = [
            *((block, flows.assign(value=NO_VALUE)) for block, flows in of_no_cover.items()),
            ("actual", claims),
            ("actual", unreported.assign(claims_incurred=unreported["ibnr"])),
        ]
        yearly = [*(flows for part in parts for flows in part.yearly), self._yearly(others)]
        shared = shared_out(profit_share, YEARLY[:4], YEARLY[4:], yearly)
        return pd.concat([*yearly, shared], ignore_index=True).fillna(0)

    def _monthly(self, shard: Shard) -> Iterator[tuple[str, pd.DataFrame]]:
        """Frames of flows, each with its block."""
        covers, job = shard.covers, self.run_off
        in_force = np.minimum(covers.exit_date, covers.last_day) > days(job.valuation_date)
        sold = np.flatnonzero(shard.is_recent_sale)
        blocks: dict[str, tuple[Ints | slice, Callable[..., Iterator[pd.DataFrame]]]] = {
            "actual": (slice(None), partial(past_by_value, job, are_changes=shard.are_changes)),
            "run_off": (np.flatnonzero(in_force), partial(future_by_value, job)),
            "new_business": (sold, partial(future_by_value, self.new_business)),
        }
        for block, (rows, by_value) in blocks.items():
            yield from ((block, flows) for flows in by_value(covers.take(rows), shard.values[rows]))

    def _yearly(self, monthly: Sequence[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
        """Flows, each with its block, by `YEARLY` and with all their charges but profit share."""
        by_block = {
            block: pd.concat(
                flows.reindex(columns=_MONTHLY, fill_value=0)
                for own, flows in monthly
                if own == block
            )
            for block in dict(monthly)
        }
        flows = with_charges_before_profit_share(by_block, self.terms, self.accounts)
        flows = with_commission_paid(flows, self.terms)
        flows = flows.assign(basis=flows["basis"].cat.codes, year=flows["month"] // 12)
        flows = flows.reindex(columns=[*YEARLY, *ADDITIVE], fill_value=0.0)
        return flows.groupby(YEARLY, as_index=False, sort=False).sum()


def shared_out(
    amounts: pd.DataFrame, keys: list[str], values: list[str], flows: Sequence[pd.DataFrame]
) -> pd.DataFrame:
    """`amounts`, by `keys`, spread over the `values` that `flows` have for the same keys.

    Where they have none, the last key is ignored, and so on down to breakdown and segment.

    >>> keys = {"breakdown": 0, "segment": 0, "month": 7}
    >>> ibnr = pd.DataFrame(keys | {"segment": [0, 1], "ibnr": [90, 5]})
    >>> flows = pd.DataFrame(keys | {"value": [0, 1], "earned_premium": [1, 2]})
    >>> shared_out(ibnr, list(keys), ["value"], [flows])[["value", "ibnr"]]
       value  ibnr
    0      0  30.0
    1      1  60.0
    2     -1   5.0
    """
    known = pd.concat(f.reindex(columns=[*keys, *values, *_WEIGHTS], fill_value=0.0) for f in flows)
    parts, rest = [], amounts
    for matched in (keys[:count] for count in range(len(keys), 1, -1)):
        if len(rest):
            rows = rest.merge(_shares(known, matched, values), "left", matched)
            parts.append(rows[rows["share"].notna()])
            rest = rows.loc[rows["share"].isna(), amounts.columns]
    parts.append(rest.assign(**dict.fromkeys(values, 0) | {"value": NO_VALUE, "share": 1.0}))
    rows, measures = pd.concat(parts, ignore_index=True), amounts.columns.drop(keys)
    return rows[[*keys, *values]].astype(int).join(rows[measures].mul(rows["share"], axis=0))


def _shares(flows: pd.DataFrame, keys: list[str], values: list[str]) -> pd.DataFrame:
    weights = flows.groupby([*keys, *values])[_WEIGHTS].sum().clip(lower=0)
    totals = weights.groupby(keys).transform("sum")
    first = (totals > MIN_PREMIUM).to_numpy().argmax(axis=1, keepdims=True)
    own, total = (np.take_along_axis(x.to_numpy(float), first, 1)[:, 0] for x in (weights, totals))
    shares = pd.Series(quotient(own, total * (total > MIN_PREMIUM)), weights.index, name="share")
    return shares[shares > 0].reset_index()
