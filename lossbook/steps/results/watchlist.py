"""The watchlist of a close."""

from lossbook.accounts.ratios import FLOWS, MIN_PREMIUM, with_ratios
from lossbook.accounts.watchlist import rank_schemes
from lossbook.close import Close
from lossbook.steps.results.accounts import coming_year


def write_watchlist(close: Close) -> None:
    past, by_scenario = (
        with_ratios(close.query(name, flows=FLOWS))
        for name in ("past_year", "next_year_by_scenario")
    )
    with (
        close.viewing("past_ratios", past),
        close.viewing("coming_ratios", coming_year(close)),
        close.viewing("scenario_ratios", by_scenario),
    ):
        schemes = close.query("watchlist_facts", min_premium=MIN_PREMIUM)
    drifts, next_year = close.query("claim_drifts"), close.valuation_date.year + 1
    close.write("watchlist", rank_schemes(schemes, drifts, close.settings.thresholds, next_year))
