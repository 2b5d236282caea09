"""The central flows with their charges, and their ratios."""

from lossbook.accounts.charges import with_charges
from lossbook.accounts.commission import with_commission_paid
from lossbook.accounts.ratios import FLOWS, with_ratios
from lossbook.close import Close
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.projection.flows import central_flows

RATIO_LEVELS = {
    "ratios_by_partner": ["partner"],
    "ratios_by_scheme": ["country", "partner", "scheme_id"],
    "ratios_by_cover": ["cover"],
}
_PUBLISHED = [
    *("earned_premium", "claims_incurred", "loss_ratio", "combined_ratio"),
    *("net_loss_ratio", "net_combined_ratio", "is_estimated"),
]


def write_performance(close: Close) -> None:
    """Write `performance`, and its yearly ratios by partner, scheme and cover."""
    terms = Portfolio.of(close).charge_terms
    charged = with_charges(central_flows(close), terms, close.settings.accounts)
    with close.viewing("charged_flows", with_commission_paid(charged, terms)):
        close.build("segment_performance")
    close.build("performance")
    for table, levels in RATIO_LEVELS.items():
        yearly = with_ratios(close.query("yearly_flows", levels=levels, flows=FLOWS))
        close.write(table, yearly[["basis", "year", *levels, *_PUBLISHED]])
