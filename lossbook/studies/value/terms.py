"""A partner's charge rates and profit-share accounts by year, which is the study's step."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.accounts.terms import CHARGE_RATES, ChargeTerms
from lossbook.core.arrays import Floats, Ints, quotient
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
    #: `account_shares`, times the reinsurer's quota of the profit share.
    ceded_shares: Floats
    #: After the close: the year, the account that closes in it, and the heir to its loss.
    inheritances: list[tuple[int, int, int]]

    @classmethod
    def of(cls, terms: ChargeTerms, segments: Ints, timeline: Timeline) -> "YearlyTerms":
        years, months = len(timeline.december), np.diff(timeline.december, prepend=-1)
        opening = 12 * (timeline.first_year + 1 + np.arange(years)) - months
        place, year = np.divmod(np.arange(len(segments) * years), years)
        stretches = segments[place], opening[year], months[year]
        means = terms.mean_rates(*stretches)

        accounts, *by_stretch = terms.account_shares(*stretches)
        shares, ceded = (s.reshape(len(segments), years, -1).swapaxes(1, 2) for s in by_stretch)
        places = {number: place for place, number in enumerate(accounts.tolist())}
        return cls(
            pd.Index(segments),
            {name: means[name].to_numpy().reshape(-1, years) for name in CHARGE_RATES},
            accounts,
            shares,
            ceded,
            [
                (month // 12 - timeline.first_year, places[closed], places[heir])
                for month, closed, heir in terms.inheritances
                if month >= opening[0] and closed in places
            ],
        )

    @property
    def mean_quotas(self) -> Floats:
        """As [account, year], the mean over segments of the share of profit share that is ceded."""
        return quotient(self.ceded_shares.sum(axis=0), self.account_shares.sum(axis=0))
