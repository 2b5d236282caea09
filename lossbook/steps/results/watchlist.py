"""The watchlist of a close."""

from lossbook.accounts.ratios import FLOWS, MIN_PREMIUM, with_ratios
from lossbook.accounts.watchlist import rank_schemes
from lossbook.actual_expected import actual_to_expected
from lossbook.close import Close
from lossbook.language import Language
from lossbook.steps.results.adequacy import coming_year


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
    drifts = close.query("claim_drifts", years=close.settings.credibility.years)
    drifts = drifts.join(actual_to_expected(drifts["actual_count"], drifts["expected_count"]))
    next_year, settings = close.valuation_date.year + 1, close.settings
    language = Language(settings.language)
    close.write(
        "watchlist", rank_schemes(schemes, drifts, settings.thresholds, next_year, language)
    )
