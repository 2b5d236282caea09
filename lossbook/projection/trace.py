"""One cover's projection, with the intermediate values that the kernel itself computed."""

from datetime import date

import numpy as np
import pandas as pd

from lossbook.contracts.arrays import Covers, Terms
from lossbook.core.arrays import Floats
from lossbook.core.timescale import MONTH, YEAR, position
from lossbook.projection import rows as work_rows
from lossbook.projection.levers import Levers
from lossbook.projection.rates import Rates
from lossbook.projection.run_off import future_flows

_WORK = {
    "alive": work_rows.ALIVE,
    "covered": work_rows.SHARE,
    "death_rate": work_rows.DEATH,
    "lapse_rate": work_rows.LAPSE,
    "ended_rate": work_rows.ENDED,
    "benefit": work_rows.BENEFIT,
    "months_paid": work_rows.MONTHS_PAID,
}


def traced_flows(cover: Covers, terms: Terms, rates: Rates, valuation_date: date) -> pd.DataFrame:
    """The run-off of a single cover, a row per month number."""
    work: list[Floats] = []
    levers = Levers.neutral(len(terms.segment))
    flows = future_flows(cover, terms, rates, levers, valuation_date, trace=work)
    if flows.empty:
        return flows
    month = flows["month"].to_numpy()
    opening = np.maximum(month * MONTH, position(cover.start_date[0]))
    return flows.assign(
        age=(opening - position(cover.birth_date[0])) // YEAR,
        **{name: work[0][row, month - month[0]] for name, row in _WORK.items()},
    )
