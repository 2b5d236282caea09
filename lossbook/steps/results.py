"""The marts that hold flows and charges: performance, ratios and scenario results."""

import pandas as pd

from lossbook.charges import with_charges
from lossbook.close import Close
from lossbook.database import statement
from lossbook.scenarios import describe
from lossbook.settings.scenarios import CENTRAL, resolve
from lossbook.steps.portfolio import Portfolio
from lossbook.steps.projection import central_flows, charged_scenario, require_known_scope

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


def write_scenarios(close: Close) -> None:
    portfolio, central = Portfolio.of(close), central_flows(close)
    scenarios = {CENTRAL: []} | resolve(close.settings.scenarios)
    results = []
    for name, shocks in scenarios.items():
        require_known_scope(close, shocks, f"book.yaml, scenarios.{name}")
        with close.viewing("charged_flows", charged_scenario(portfolio, central, shocks)):
            results.append(close.query("scenario_results", scenario=name))
    close.write("scenario_results", pd.concat(results, ignore_index=True))
    descriptions = [describe(shocks) or "no change" for shocks in scenarios.values()]
    close.write("scenarios", pd.DataFrame({"scenario": list(scenarios), "changes": descriptions}))
