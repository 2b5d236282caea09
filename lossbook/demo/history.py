"""The simulated history of a batch of policies: each event, and when it is reported."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lossbook.core.timescale import NEVER
from lossbook.demo.claims import draw_claims, draw_payments
from lossbook.demo.covers import draw_covers
from lossbook.demo.endings import ended_on, ending_pairs, with_exits_by_claim
from lossbook.demo.events import as_dates
from lossbook.demo.lives import draw_lives
from lossbook.demo.world import World
from lossbook.projection import actual_flows

#: Shares of policies that are reported late, whose lapse is reported late, and that are first
#: reported with a wrong premium.
_LATE_POLICIES, _LATE_LAPSES, _WRONG_PREMIUMS = 0.01, 0.04, 0.015
_WRONG_BY = 1.1


@dataclass(frozen=True)
class History:
    world: World
    covers: pd.DataFrame
    claims: pd.DataFrame
    payments: pd.DataFrame

    def covers_known(self, day: int) -> pd.DataFrame:
        """The covers on file at the end of `day`, with their exits and premiums as then known.

        Lenders report no exit where a claim ended the cover: see `covers_in_accounts`.
        """
        known = self.covers[self.covers["on_file"] <= day]
        wrong = np.round(known["premium"] * _WRONG_BY, 2)
        return known.assign(
            exit=known["exit"].where(known["exit_known"] <= day, NEVER),
            premium=known["premium"].where(known["corrected"] <= day, wrong),
            is_corrected=(known["corrected"] > known["start"]) & (known["corrected"] <= day),
        )

    def covers_in_accounts(self, day: int) -> pd.DataFrame:
        """`covers_known`, with the exits that follow from the claims accepted by then."""
        claims, known = self.claims, self.covers_known(day)
        on_file = self.world.troubles.is_on_file(claims)
        accepted = claims[~claims["declined"] & (claims["decided"] <= day) & on_file]
        end = ended_on(ending_pairs(self.world, self.covers), accepted, len(self.covers))
        return with_exits_by_claim(known, end[known.index])

    def premium_flows(self, covers: pd.DataFrame, day: int) -> pd.DataFrame:
        """Actual premiums up to `day` by month and row of `world.terms`, in its currency."""
        has_loan = covers["loan_amount"].notna()
        loan = [
            "loan_amount",
            "loan_rate",
            "in_fine",
            "linear",
            "balloon_amount",
            "deferral_months",
        ]
        is_unrefunded = covers["died"] | covers["by_claim"]
        frame = covers[["cell", "premium_months", "premium", *loan]].assign(
            birth_date=as_dates(covers["birth"]),
            start_date=as_dates(covers["start"]),
            last_day=as_dates(covers["last_day"]),
            exit_date=as_dates(covers["exit"]),
            exit_reason=pd.Categorical.from_codes(is_unrefunded.astype(int), ["lapse", "other"]),
            loan_term_months=covers["term"] * has_loan,
        )
        flows = actual_flows(frame, self.world.cells, as_dates(day).item())
        return flows.rename(columns={"segment": "terms"})


def draw_history(world: World, seed: int, first: int, size: int, *, late_data: bool) -> History:
    """Simulate `size` policies numbered from `first`.

    `late_data` delays the reporting of some sales, lapses and correct premiums. It changes no
    event.
    """
    rng = np.random.default_rng([seed, 1, first])
    covers = draw_covers(world, draw_lives(world, rng, first, size))

    def delay(share: float) -> np.ndarray:
        late = (rng.random(size) < share) * rng.integers(25, 70, size)
        return late[covers["policy"] - first] * late_data

    covers["on_file"] = covers["start"] + delay(_LATE_POLICIES)
    covers["corrected"] = covers["start"] + delay(_WRONG_PREMIUMS)
    covers["exit_known"] = np.where(
        covers["died"], covers["death_known"], covers["exit"] + delay(_LATE_LAPSES)
    )
    claims = draw_claims(world, rng, covers)
    claims["number"] = 10 * first + claims.index
    end = ended_on(ending_pairs(world, covers), claims[~claims["declined"]], len(covers))
    covers = with_exits_by_claim(covers, end)
    covers["exit_known"] = covers["exit_known"].mask(covers["by_claim"], NEVER)
    return History(world, covers, claims, draw_payments(world, claims))
