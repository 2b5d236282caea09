"""The workbook's supporting sections: assumptions, data quality and inputs."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from lossbook.language import ENGLISH, Language
from reports.layout import Column, Section, Table, Tile
from reports.marts.reader import Published
from reports.pack.tables import in_words, month_names, sums, table

_MOVEMENTS = ("opening", "new", "lapsed", "died", "expired", "corrections", "closing")
#: The dimensions of `experience` whose categories are our codes.
_CODED_DIMENSIONS = ("total", "sex", "smoker", "loan_type")
_RESERVES = "open_count given_reserve estimated_reserve ibnr large_claims_ibnr ibnr_adjustment"


def assumptions_section(published: Published) -> Section:
    t = published.language
    assumptions = published.table("assumptions")
    assumptions["standard_source"] = _sources(assumptions["standard_source"], t)
    experience = published.table("experience").query("dimension != 'scheme'")
    coded = experience.loc[experience["dimension"].isin(_CODED_DIMENSIONS), "category"]
    experience.loc[coded.index, "category"] = in_words(coded, t).astype("str")
    reserves, adjustments = published.table("reserves"), published.table("adjustments")
    months = {key: month_names(adjustments[key]) for key in ("month", "last_month")}
    return Section(
        t("Assumptions used"),
        blocks=[
            table(
                published,
                "assumptions",
                t("Assumptions"),
                assumptions,
                "scheme_id cover exposure_years claim_count standard_frequency observed_frequency "
                "chosen_frequency multiplier model chosen_claim_months claim_months_source "
                "standard_lapse_rate observed_lapse_rate chosen_lapse_rate reason standard_source",
                t("Frequencies are claims per year of exposure. The chosen ones are projected."),
            ),
            table(
                published,
                "backtest",
                t("Back-test"),
                published.table("backtest"),
                "model year country partner forecast_claim_count actual_claim_count "
                "claim_count_error forecast_claims_incurred actual_claims_incurred "
                "claims_incurred_error",
                t("The last complete calendar year, forecast with what was known when it began."),
            ),
            table(
                published,
                "experience",
                t("Experience"),
                experience.sort_values(["risk", "dimension", "sort_order"]),
                "risk dimension category exposure_years actual_count expected_count "
                "actual_to_expected lower_95 upper_95",
                t("Against the standard assumptions. Each dimension cuts the same totals."),
            ),
            table(
                published,
                "mortality_tables",
                t("Mortality"),
                published.table("mortality_tables").query("exposure_years > 0"),
                "loan_type sex age exposure_years deaths crude_q q current_q",
                t("The tables fitted to the book, at the ages that have exposure."),
            ),
            table(
                published,
                "continuance_estimates",
                t("Continuance"),
                published.table("continuance_estimates").query("entry_age_from.isna()"),
                "cover duration_days at_risk survival std_error smoothed_survival",
                t("Share still on claim, of those that passed the deferred period. All ages."),
            ),
            table(
                published,
                "loan_type_validation",
                t("Loan classifier"),
                published.table("loan_type_validation"),
                "method test_count accuracy mortgage_recall consumer_recall",
                t("Scored on loans of known type that were kept out of training."),
            ),
            table(
                published,
                "reserves",
                t("Reserves"),
                reserves,
                f"scheme_id cover loan_type {_RESERVES}",
                t("At the valuation date. The last two columns are parts of the IBNR."),
                sums(reserves, _RESERVES),
            ),
            table(
                published,
                "adjustments",
                t("Adjustments"),
                adjustments.assign(**months),
                "scheme_id cover month last_month calculated_ibnr adjustment reason",
                t("The actuary's changes to the IBNR. They are in every other figure."),
                sums(adjustments, "adjustment"),
            ),
            table(
                published,
                "track_record",
                t("Track record"),
                published.table("track_record"),
                "forecast_close scheme_id months forecast_claims last_year_claims actual_claims "
                "actual_ibnr reserves_held reserves_needed",
                t("Earlier closes' forecasts and reserves, against what has happened since."),
            ),
        ],
    )


def _sources(sources: pd.Series, t: Language) -> pd.Series:
    """Lossbook's own sources are translated, and the user's are not."""
    ours = {
        "illustrative default": t("illustrative default"),
        "passages from disability": t("passages from disability"),
        "TH 00-02 and TF 00-02 (Institut des Actuaires), SOA tables 1580 and 1579": t(
            "TH 00-02 and TF 00-02 (Institut des Actuaires), SOA tables 1580 and 1579"
        ),
    }
    return sources.map(
        lambda each: "; ".join(ours.get(x, x) for x in each.split("; ")), na_action="ignore"
    )


def data_section(published: Published) -> Section:
    t = published.language
    rows, ledger = published.table("row_accounting"), published.table("reconciliation")
    ledger["note"] = ledger["note"].map(t, na_action="ignore")
    findings = published.table("quality_findings").sort_values(["severity", "extract", "rule"])
    movements, read = published.table("movements"), rows["rows_read"].sum()
    moved = " ".join(f"{name}_{unit}" for unit in ("covers", "premium") for name in _MOVEMENTS)
    breaks, lines = None, t("No ledger was given")
    if len(ledger):
        breaks = int((ledger["status"] == "break").sum())
        lines = t("Of {count:whole} {count:line|lines}", count=len(ledger))
    in_english = t(
        "The findings' messages and the assumptions' reasons are in English, as are the names of "
        "extracts, rules and settings."
    )
    return Section(
        t("State of the data"),
        "" if t == ENGLISH else in_english,
        tiles=[
            Tile(t("Ledger breaks"), breaks, note=lines),
            Tile(
                t("Rows rejected"),
                rows["rows_rejected"].sum(),
                note=t("Of {count:whole} read", count=read),
            ),
            Tile(t("Warnings"), int((findings["severity"] == "warning").sum())),
        ],
        blocks=[
            table(
                published,
                "reconciliation",
                t("Reconciliation"),
                ledger.sort_values("status", key=lambda status: status == "ok", kind="stable"),
                "period account country partner scheme_id status currency extract_amount "
                "ledger_amount gap gap_ratio explained_share note",
                t(
                    "Each line is in its own currency. The explained share is that of rejected "
                    "rows."
                ),
            ),
            table(
                published,
                "bulk_schemes",
                t("Bulk schemes"),
                published.table("bulk_schemes"),
                "year country partner scheme_id premium claims commission loss_ratio",
                t(
                    "Known only from the ledger, by calendar year: in no other figure, and not "
                    "projected."
                ),
            ),
            table(
                published,
                "quality_findings",
                t("Findings"),
                findings,
                "severity extract rule row_count amount message",
            ),
            table(
                published,
                "row_accounting",
                t("Rows read"),
                rows,
                "extract rows_read rows_kept rows_rejected amount_read amount_rejected "
                "rejected_share",
                total=sums(rows, "rows_read rows_kept rows_rejected"),
            ),
            table(
                published,
                "movements",
                t("Movements"),
                movements,
                f"scheme_id cover {moved}",
                t("Covers in force, and a year of their premium. Exits are taken off."),
                sums(movements, moved),
            ),
        ],
    )


def inputs_section(published: Published) -> Section:
    t, close = published.language, published.close
    return Section(
        t("Inputs"),
        tiles=[
            Tile(t("Inputs' hash"), "SHA-256", "text", close["inputs_hash"]),
            Tile(t("Settings' hash"), "SHA-256", "text", close["settings_hash"]),
            Tile(t("Lossbook's version"), close["version"], "text"),
        ],
        blocks=[
            table(
                published,
                "input_files",
                t("Input files"),
                published.table("input_files"),
                "extract file row_count bytes sha256",
            ),
            Table(
                t("Settings"),
                pd.DataFrame(_flattened(published.settings), columns=["key", "value"]),
                [Column("key", t("Setting")), Column("value", t("Value"), "prose")],
                t("As the close used them, defaults included."),
            ),
        ],
    )


def _flattened(settings: dict[str, Any], within: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{within}{key}.")
        elif value is not None and value != []:
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield f"{within}{key}", text
