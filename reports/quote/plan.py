"""A quote's business plan, its variants and its mixes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lossbook.pricing import Quote
from lossbook.pricing.plan import ULTIMATE
from lossbook.settings.tender import AS_PRICED
from reports.layout import Chart, Column, Section, Table, Tile
from reports.quote.labels import LOADINGS, chart_series, columns, proposed, readable, words

_RESULTS = ("technical_result", "broker_margin", "loss_ratio", "combined_ratio")
_ACCOUNTS = (
    "earned_premium",
    "claims_incurred",
    "commission",
    "expenses",
    "financing",
    "profit_share",
    "reserve_change",
    "interest",
)


def summary_section(quote: Quote) -> Section:
    sales, last = quote.tender.sales, _with_status(quote, _ultimate(quote)).iloc[0]
    lead = (
        f"{sales.lives:,.0f} lives insured in the first year, {sales.years} "
        f"year{'s' * (sales.years > 1)} of sales, and every policy followed to its end."
    )
    reserve = proposed(quote.plan).set_index("year")["increasing_risk_reserve"]
    peak = f"At its highest, after year {reserve.idxmax()}" if reserve.max() >= 0.5 else ""
    return Section(
        "Proposed tariff",
        lead,
        tiles=[
            Tile("Earned premium", last["earned_premium"]),
            Tile("Loss ratio", last["loss_ratio"], "percent"),
            Tile("Combined ratio", last["combined_ratio"], "percent", words(last["status"])),
            Tile("Technical result", last["technical_result"], note="The insurer's, with interest"),
            Tile("Broker's margin", last["broker_margin"], note="After commission passed on"),
            Tile("Increasing-risk reserve", reserve.max(), note=peak),
        ],
        blocks=[
            Table("Notes", pd.DataFrame({"note": quote.notes}), [Column("note", "Note", "prose")])
        ],
    )


def plan_section(quote: Quote) -> Section:
    plan = proposed(quote.plan)
    return Section(
        "Business plan",
        "The proposed tariff. Each year's sales are taken to start on its first day.",
        [
            Table(
                "Plan by horizon",
                readable(proposed(quote.horizons)),
                columns("horizon", *_ACCOUNTS, *_RESULTS),
                "Totals from the first sale. The loss ratio leaves out the reserve and interest.",
            ),
            Chart(
                "Premium and claims by year",
                plan,
                columns("year", "earned_premium", "claims_incurred", "increasing_risk_reserve"),
            ),
            Chart(
                "Results by year",
                plan,
                columns("year", "technical_result", "broker_margin"),
                kind="column",
            ),
            Table(
                "Plan by cover",
                readable(proposed(quote.covers)),
                columns(
                    *("cover", "written_premium", "refunds", "earned_premium", "tax"),
                    *("claim_count", "claims_incurred", "loss_ratio", "combined_ratio"),
                ),
                "To the end of the last policy, before profit share.",
            ),
            *_commission_and_reinsurance(quote),
        ],
    )


def _commission_and_reinsurance(quote: Quote) -> Iterator[Table]:
    """The tables that only some tenders need."""
    horizons = readable(proposed(quote.horizons))
    timing = ["commission_clawed_back", "commission_paid", "deferred_commission"]
    if (horizons[["commission_clawed_back", "deferred_commission"]] >= 0.5).any(axis=None):
        yield Table(
            "Commission by horizon",
            horizons,
            columns("horizon", *timing, "commission"),
            "Commission is what was paid, after clawback, less the part then deferred.",
        )
    if quota := quote.tender.plan.quota_share:
        yield Table(
            "Net of reinsurance",
            horizons,
            columns(
                *("horizon", "ceded_premium", "ceded_claims", "reinsurance_commission"),
                *("ceded_profit_share", "net_technical_result", "net_combined_ratio"),
            ),
            f"A quota share of {100 * quota:g}%, which takes as much of the reserve and interest.",
        )


def variants_section(quote: Quote) -> Section:
    tariffs = quote.tariffs.rename(columns={key: f"{key}_loading" for key in LOADINGS})
    periods = [key for key in ("cooling_off_days", "clawback_months") if tariffs[key].any()]
    return Section(
        "Tariffs compared",
        "Every tariff's pure premiums have the present value of the claims. Tariffs differ in "
        "their loadings, in who pays, and in when.",
        [
            Table(
                "Tariffs to the end",
                _with_status(quote, _ultimate(quote)),
                columns("tariff", "earned_premium", *_RESULTS, "status"),
            ),
            Table(
                "Tariffs by horizon",
                readable(quote.horizons),
                columns(
                    "tariff", "horizon", "earned_premium", "increasing_risk_reserve", *_RESULTS
                ),
                "Totals from the first sale, and the reserve then held.",
            ),
            Table(
                "Tariffs' terms",
                readable(tariffs),
                columns("tariff", "premium_type", "basis")
                + [Column(f"{key}_loading", words(key), "percent") for key in LOADINGS]
                + columns("commission_rate", "broker_commission_rate")
                + columns(*periods),
            ),
            Table(
                "Who pays what",
                quote.categories,
                columns(
                    *("tariff", "criterion", "category", "share_of_lives"),
                    *("share_of_sum_insured", "premium_per_life", "premium_change", "loss_ratio"),
                ),
                "A category with a higher loss ratio than the others is subsidised by them.",
            ),
            Table(
                "Tariffs by year",
                quote.plan,
                columns("tariff", "year", *_ACCOUNTS, *_RESULTS),
            ),
        ],
    )


def mix_section(quote: Quote) -> Section:
    others = quote.mixes[quote.mixes["mix"] != AS_PRICED]
    lead = "The same number of lives in other proportions, charged the same rates."
    if len(others) and (worst := proposed(others).nlargest(1, "cost").iloc[0])["cost"] >= 0.5:
        lead += (
            f' The costliest for the proposed tariff is "{worst["mix"]}": it takes '
            f"{worst['cost']:,.0f} off the result, for a combined ratio of "
            f"{worst['combined_ratio']:.1%}."
        )
    [axis] = columns("mix")
    return Section(
        "A worse mix",
        lead,
        [
            Chart(
                "Result lost by mix",
                *chart_series(others, axis, "tariff", "cost", "whole"),
                kind="bar",
            ),
            Chart(
                "Rate change needed by mix",
                *chart_series(others, axis, "tariff", "rate_change_needed", "change"),
                kind="bar",
            ),
            Table(
                "Mixes",
                _with_status(quote, quote.mixes),
                columns(
                    *("tariff", "mix", "earned_premium", "technical_result", "cost"),
                    *("loss_ratio", "combined_ratio", "rate_change_needed", "status"),
                ),
                "To the end of the last policy. The rate change restores the loss ratio priced.",
            ),
        ],
    )


def _ultimate(quote: Quote) -> pd.DataFrame:
    return quote.horizons[quote.horizons["horizon"] == ULTIMATE]


def _with_status(quote: Quote, rows: pd.DataFrame) -> pd.DataFrame:
    limits, combined = quote.tender.thresholds, rows["combined_ratio"]
    verdicts = [combined < limits.profitable, combined > limits.unacceptable]
    return rows.assign(status=np.select(verdicts, ["profitable", "unacceptable"], "watch"))
