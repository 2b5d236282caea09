"""The central flows with their charges, and their ratios."""

from lossbook.accounts.charges import with_charges
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.projection.flows import central_flows

RATIO_LEVELS = {
    "ratios_by_partner": ["partner"],
    "ratios_by_scheme": ["country", "partner", "scheme_id"],
    "ratios_by_cover": ["cover"],
}


def write_performance(close: Close) -> None:
    charged = with_charges(
        central_flows(close), Portfolio.of(close).segments, close.settings.accounts
    )
    with close.viewing("charged_flows", charged):
        close.build("performance")
    for table, levels in RATIO_LEVELS.items():
        close.execute(f"CREATE OR REPLACE TABLE {table} AS\n{statement('ratios')}", levels=levels)
