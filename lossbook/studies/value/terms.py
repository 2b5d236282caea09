"""A partner's charge rates and profit-share accounts by year, which is the study's step."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.accounts.terms import CHARGE_RATES, ChargeTerms
from lossbook.core.arrays import Floats, Ints
from lossbook.studies.simulation.timeline import Timeline


@dataclass(frozen=True)
class YearlyTerms:
    """A year in which terms change takes each by its share of the days."""

    segments: pd.Index
    #: Each of CHARGE_RATES, as [segment, year].
    rates: dict[str, Floats]
    #: The partner's profit-share accounts, by their numbers in the `ChargeTerms`.
    accounts: Ints
    account_shares: Floats  # [segment, account, year]
    #: After the close: the year, the account that closes in it, and the heir to its loss.
    inheritances: list[tuple[int, int, int]]

    @classmethod
    def of(cls, terms: ChargeTerms, segments: Ints, timeline: Timeline) -> "YearlyTerms":
        years, months = len(timeline.december), np.diff(timeline.december, prepend=-1)
        opening = 12 * (timeline.first_year + 1 + np.arange(years)) - months
        place, year = np.divmod(np.arange(len(segments) * years), years)
        stretches = segments[place], opening[year], months[year]
        means = terms.mean_rates(*stretches)

        row, period, share = terms.split_months(*stretches)
        account = terms.periods["account"].to_numpy()
        accounts = np.unique(account[terms.periods["segment"].isin(segments)])
        shares = np.zeros((len(segments), len(accounts), years))
        np.add.at(
            shares, (place[row], np.searchsorted(accounts, account[period]), year[row]), share
        )
        places = {number: place for place, number in enumerate(accounts.tolist())}
        return cls(
            pd.Index(segments),
            {name: means[name].to_numpy().reshape(-1, years) for name in CHARGE_RATES},
            accounts,
            shares,
            [
                (month // 12 - timeline.first_year, places[closed], places[heir])
                for month, closed, heir in terms.inheritances
                if month >= opening[0] and closed in places
            ],
        )
