"""The workbook's supporting sections: assumptions, data quality and inputs."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from reports.layout import Column, Section, Table, Tile
from reports.marts.reader import Published
from reports.pack.columns import columns

_MOVEMENTS = ("opening", "new", "lapsed", "died", "expired", "corrections", "closing")


def assumptions_section(published: Published) -> Section:
    experience = published.table("experience").query("dimension != 'scheme'")
    return Section(
        "Assumptions used",
        blocks=[
            Table(
                "Assumptions",
                published.table("assumptions"),
                columns(
                    "scheme_id cover exposure_years claim_count standard_frequency "
                    "observed_frequency chosen_frequency multiplier model chosen_claim_months "
                    "claim_months_source standard_lapse_rate observed_lapse_rate "
                    "chosen_lapse_rate reason standard_source"
                ),
                "Frequencies are claims per year of exposure. The chosen ones are projected.",
            ),
            Table(
                "Back-test",
                published.table("backtest"),
                columns(
                    "model year country partner forecast_claim_count actual_claim_count "
                    "claim_count_error forecast_claims_incurred actual_claims_incurred "
                    "claims_incurred_error"
                ),
                "The last complete year, forecast with what was known when it began.",
            ),
            Table(
                "Experience",
                experience.sort_values(["risk", "dimension", "sort_order"]),
                columns(
                    "risk dimension category exposure_years actual_count expected_count "
                    "actual_to_expected lower_95 upper_95"
                ),
                "Against the standard assumptions. Each dimension cuts the same totals.",
            ),
            Table(
                "Mortality",
                published.table("mortality_tables").query("exposure_years > 0"),
                columns("loan_type sex age exposure_years deaths crude_q q current_q"),
                "The tables fitted to the book, at the ages that have exposure.",
            ),
            Table(
                "Continuance",
                published.table("continuance_estimates").query("entry_age_from.isna()"),
                columns("cover duration_days at_risk survival std_error smoothed_survival"),
                "Share still on claim, of those that passed the deferred period. All ages.",
            ),
            Table(
                "Loan classifier",
                published.table("loan_type_validation"),
                columns("method test_count accuracy mortgage_recall consumer_recall"),
                "Scored on loans of known type that were kept out of training.",
            ),
            Table(
                "Reserves",
                published.table("reserves"),
                columns(
                    "scheme_id cover loan_type open_count given_reserve estimated_reserve ibnr "
                    "large_claims_ibnr ibnr_adjustment"
                ),
                "At the valuation date. The last two columns are parts of the IBNR.",
            ),
            Table(
                "Adjustments",
                published.table("adjustments"),
                columns("scheme_id cover month last_month calculated_ibnr adjustment reason"),
                "The actuary's changes to the IBNR. They are in every other figure.",
            ),
            Table(
                "Track record",
                published.table("track_record"),
                columns(
                    "forecast_close scheme_id months forecast_claims last_year_claims "
                    "actual_claims actual_ibnr reserves_held reserves_needed"
                ),
                "Earlier closes' forecasts and reserves, against what has happened since.",
            ),
        ],
    )


def data_section(published: Published) -> Section:
    rows, ledger = published.table("row_accounting"), published.table("reconciliation")
    findings = published.table("quality_findings").sort_values(["severity", "extract", "rule"])
    breaks = int((ledger["status"] == "break").sum())
    moved = " ".join(f"{name}_{unit}" for unit in ("covers", "premium") for name in _MOVEMENTS)
    return Section(
        "State of the data",
        tiles=[
            Tile("Ledger breaks", breaks, note=f"Of {len(ledger):,} lines")
            if len(ledger)
            else Tile("Ledger breaks", None, note="No ledger was given"),
            Tile(
                "Rows rejected",
                rows["rows_rejected"].sum(),
                note=f"Of {rows['rows_read'].sum():,} read",
            ),
            Tile("Warnings", int((findings["severity"] == "warning").sum())),
        ],
        blocks=[
            Table(
                "Reconciliation",
                ledger.sort_values("status", key=lambda status: status == "ok", kind="stable"),
                columns(
                    "period account country partner scheme_id status currency extract_amount "
                    "ledger_amount gap gap_ratio explained_share note"
                ),
                "Each line is in its own currency. The explained share is that of rejected rows.",
            ),
            Table(
                "Bulk schemes",
                published.table("bulk_schemes"),
                columns("year country partner scheme_id premium claims commission loss_ratio"),
                "Known only from the ledger: in no other figure, and not projected.",
            ),
            Table("Findings", findings, columns("severity extract rule row_count amount message")),
            Table(
                "Rows read",
                rows,
                columns(
                    "extract rows_read rows_kept rows_rejected amount_read "
                    "amount_rejected rejected_share"
                ),
            ),
            Table(
                "Movements",
                published.table("movements"),
                columns(f"scheme_id cover {moved}"),
                "Covers in force, and a year of their premium. Exits are taken off.",
            ),
        ],
    )


def inputs_section(published: Published) -> Section:
    close = published.close
    settings = pd.DataFrame(_flattened(json.loads(close["settings"])), columns=["key", "value"])
    return Section(
        "Inputs",
        tiles=[
            Tile("Inputs' hash", "SHA-256", "text", close["inputs_hash"]),
            Tile("Settings' hash", "SHA-256", "text", close["settings_hash"]),
            Tile("Lossbook's version", close["version"], "text"),
        ],
        blocks=[
            Table(
                "Input files",
                published.table("input_files"),
                columns("extract file row_count bytes sha256"),
            ),
            Table(
                "Settings",
                settings,
                [Column("key", "Setting"), Column("value", "Value", "prose")],
                "As the close used them, defaults included.",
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
