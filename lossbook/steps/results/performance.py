"""The central flows with their charges, and their ratios."""

import pandas as pd

from lossbook.accounts.charges import with_charges
from lossbook.accounts.commission import with_commission_paid
from lossbook.accounts.ratios import FLOWS, with_ratios
from lossbook.close import Close
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.projection.flows import central_flows

#: The columns that name a row at each level.
_LEVELS = {
    "partner": ["partner"],
    "scheme": ["country", "partner", "scheme_id"],
    "cover": ["cover"],
}
RATIO_TABLES = [*(f"ratios_by_{level}" for level in _LEVELS), "ratios_by_year"]
_PUBLISHED = [
    *("earned_premium", "claims_incurred", "loss_ratio", "combined_ratio"),
    *("net_loss_ratio", "net_combined_ratio", "is_estimated"),
]


def write_performance(close: Close) -> None:
    """Write `performance`, and its yearly ratios: block by block, and for whole years."""
    terms = Portfolio.of(close).charge_terms
    charged = with_charges(central_flows(close), terms, close.settings.accounts)
    with close.viewing("charged_flows", with_commission_paid(charged, terms)):
        close.build("segment_performance")
    close.build("performance")
    for level, columns in _LEVELS.items():
        yearly = with_ratios(close.query("yearly_flows", levels=columns, flows=FLOWS))
        close.write(f"ratios_by_{level}", yearly[["basis", "year", *columns, *_PUBLISHED]])
    close.write("ratios_by_year", _whole_years(close))


def _whole_years(close: Close) -> pd.DataFrame:
    years = with_ratios(close.query("whole_year_flows", flows=FLOWS))
    keys = ["level", "year", "country", "partner", "scheme_id", "cover"]
    return years[[*keys, *_PUBLISHED, "result", "net_result"]]
