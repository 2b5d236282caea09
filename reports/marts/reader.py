"""Reading one close from the marts, with the periods and labels that its reports share."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from lossbook.accounts.ratios import FLOWS
from lossbook.close.database import Connection, execute, identifier, statement
from lossbook.core.errors import LossbookError
from lossbook.core.messages import listed
from lossbook.core.months import fiscal_year, month_end, months_left_in_year
from lossbook.core.timescale import month_of
from lossbook.language import Language
from reports.catalogue import marts

LEVELS = ["country", "partner", "product", "scheme_id", "cover", "loan_type"]
#: The bridge's steps: their names, and what each holds, as messages to translate.
STEPS = {
    "opening": ("Last close", "What the previous close expected for the year."),
    "exchange_rates": ("Exchange rates", "The same figures at today's rates."),
    "data_corrections": (
        "Data corrections",
        "Policies, exits, premiums and claims that the last extracts missed or had wrong.",
    ),
    "claims_development": (
        "Earlier months' claims",
        "Late reports and revised costs, less the IBNR that was held for them.",
    ),
    "experience": (
        "Latest experience",
        "Claims and exits since the last close, against those it expected.",
    ),
    "new_business": ("New business", "Actual sales and the new plan, against the last plan."),
    "scheme_terms": ("Scheme terms", "Changes to commission, profit share and other terms."),
    "assumptions": ("Assumptions", "Today's claim and lapse rates and expenses."),
    "adjustments": ("Adjustments", "The actuary's changes to the IBNR, less those released."),
    "closing": ("This close", "What this close expects for the year."),
}


def _completed(rows: pd.DataFrame) -> pd.DataFrame:
    """A close that was published without `ceded_profit_share` ceded none."""
    if "reinsurance_commission" not in rows:
        return rows
    return rows.assign(**rows.reindex(columns=["ceded_profit_share"]).astype(float).fillna(0))


def _translated(rows: pd.DataFrame) -> pd.DataFrame:
    """A column `local_X` holds the text of `X` in the book's language."""
    local = {name.removeprefix("local_"): rows[name] for name in rows.filter(regex="^local_")}
    return rows.assign(**{x: rows[x].mask(text.notna(), text) for x, text in local.items()})


@dataclass
class Published:
    """The published close of `month`. `db` is a connection to the marts, and may be read-only."""

    db: Connection
    month: str
    _read: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def close(self) -> dict[Any, Any]:
        """The close's row of `closes`."""
        rows = self.table("closes")
        if rows.empty:
            raise LossbookError(
                f"The marts hold no close of {self.month}.\nClose it with `lossbook run`."
            )
        return rows.iloc[0].to_dict()

    @cached_property
    def settings(self) -> dict[str, Any]:
        """As the close used them. One that came after the first release is there only if set."""
        return dict(
            json.loads(self.close["settings"] if pd.notna(self.close["settings"]) else "{}")
        )

    @cached_property
    def language(self) -> Language:
        return Language(self.settings.get("language", "en"))

    @property
    def year_end_month(self) -> int:
        return int(self.settings.get("year_end_month", 12))

    @property
    def year(self) -> int:
        """The close's fiscal year, by the calendar year in which it ends."""
        return fiscal_year(self.month, self.year_end_month)

    @property
    def year_opens(self) -> int:
        """The fiscal year's first month, counted from the close's, which is 0."""
        return months_left_in_year(self.month, self.year_end_month) - 11

    def year_label(self, year: int | None = None) -> str:
        """A fiscal year, by default the close's: 2025, or 2025/26 unless it ends in December."""
        year = year or self.year
        return str(year) if self.year_end_month == 12 else f"{year - 1}/{year % 100:02d}"

    def fiscal_years(self, months: pd.Series) -> pd.Series:
        """Those of a mart's column of months."""
        return months.dt.year + (months.dt.month > self.year_end_month)

    @property
    def year_name(self) -> str:
        if self.year_opens == -11:
            return self.language("{year}, in full", year=self.year_label())
        return self.language("{year}, expected", year=self.year_label())

    @property
    def title(self) -> str:
        if pd.isna(book := self.close.get("book")):
            return self.language("Close of {month:long_month}", month=self.month)
        return self.language("{book}: close of {month:long_month}", book=book, month=self.month)

    @property
    def is_signed(self) -> bool:
        return bool(pd.notna(self.close["signed_off_at"]))

    @property
    def standing(self) -> str:
        """Draft or signed, with the revision and the signer."""
        close, t = self.close, self.language
        if not self.is_signed:
            return t("Draft, revision {revision}", revision=close["revision"])
        return t(
            "Signed by {signer} on {day:day}, revision {revision}",
            signer=close["signed_off_by"],
            day=close["signed_off_at"],
            revision=close["revision"],
        )

    @property
    def dateline(self) -> str:
        """The valuation date, the currency and the time of publication. It names no partner."""
        t, published = self.language, self.close["published_at"]
        parts = [
            t("Valued at {day:day}", day=month_end(self.month)),
            t("Amounts in {currency}", currency=self.close["currency"]),
            t("Published {day:day}, {time} UTC", day=published, time=f"{published:%H:%M}"),
        ]
        return " · ".join(parts)

    @property
    def subtitle(self) -> str:
        if not (late := listed(self.late_partners)):
            return self.dateline
        note = self.language("Estimated for {partners}: files are late", partners=late)
        return f"{self.dateline} · {note}"

    @cached_property
    def previous_month(self) -> str | None:
        """The close that the bridge starts from, or else the latest published before this one."""
        [(latest,)] = self.db.execute(
            "SELECT max(close_month) FROM closes WHERE close_month < ?", [self.month]
        ).fetchall()
        bridged = self.table("bridge")["previous_month"]
        return bridged.iloc[0] if len(bridged) else latest

    @property
    def closed_again_since(self) -> list[str]:
        """The earlier months that were closed again after this one: it lacks their changes."""
        sql = "SELECT close_month FROM closes WHERE close_month < ? AND published_at > ? ORDER BY 1"
        later = self.db.execute(sql, [self.month, self.close["published_at"]])
        return [month for (month,) in later.fetchall()]

    @cached_property
    def periods(self) -> pd.DataFrame:
        """Each period's first and last month, counted from this close's, which is 0.

        `previous_first` and `previous_last` bound what the previous close gave for that period.
        """
        t, opens, month = self.language, self.year_opens, self.previous_month or self.month
        then = month_of(month_end(month)) - month_of(month_end(self.month))
        to_date = t("{year} to date", year=self.year_label())
        return pd.DataFrame(
            [
                ("year", self.year_name, opens, opens + 11, opens, opens + 11),
                ("to_date", to_date, opens, 0, opens, then),
                ("past", t("Last 12 months"), -11, 0, then - 11, then),
                ("coming", t("Next 12 months"), 1, 12, then + 1, then + 12),
            ],
            columns=["period", "label", "first", "last", "previous_first", "previous_last"],
        )

    @cached_property
    def totals(self) -> pd.DataFrame:
        """Flows by period and `LEVELS`, at this close and (`is_previous`) at the one before."""
        return self.query("report_totals", periods=self.periods)

    @cached_property
    def booked(self) -> pd.DataFrame:
        """The accounting view: by fiscal `year` of booking, `is_prior_year`, scheme and cover."""
        rows = self.table("booked")
        by_calendar = rows["origin_year"] < rows["month"].dt.year
        rows["is_prior_year"] = rows["is_prior_year"].astype("boolean").fillna(by_calendar)
        rows["year"] = self.fiscal_years(rows["month"])
        keys = ["year", "is_prior_year", *LEVELS[:-1]]
        return rows.astype({"is_prior_year": bool}).groupby(keys, as_index=False)[FLOWS].sum()

    @cached_property
    def _columns(self) -> dict[str, list[str]]:
        """By mart. Those that an earlier release wrote lack some tables and columns."""
        found = self.db.execute(
            "SELECT table_name, list(column_name) FROM duckdb_columns() "
            "WHERE database_name = current_database() AND schema_name = 'main' GROUP BY ALL"
        )
        return dict(found.fetchall())

    def has(self, mart: str) -> bool:
        return mart in self._columns

    def table(self, name: str) -> pd.DataFrame:
        """The close's rows of a mart: none if the marts were published before it existed.

        Its sentences are in the book's language, where the mart has them.
        """
        if name not in self._read:
            self._read[name] = self._marked(_translated(_completed(self._rows(name))))
        return self._read[name].copy()

    @cached_property
    def late_partners(self) -> list[str]:
        """Those whose files are late, so that their figures are estimated."""
        deliveries = self._rows("deliveries")
        return sorted(set(deliveries.loc[deliveries["is_estimated"].astype(bool), "partner"]))

    def _marked(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A late partner's name says so, wherever a report shows it."""
        if "partner" not in rows or not self.late_partners:
            return rows
        marked = {p: self.language("{partner} (estimated)", partner=p) for p in self.late_partners}
        return rows.replace({"partner": marked})

    def _rows(self, name: str) -> pd.DataFrame:
        held = self._columns.get(name, [])
        columns = ", ".join(
            identifier(c.name) if c.name in held else f"NULL::{c.type} AS {identifier(c.name)}"
            for c in marts()[name].columns[1:]
        )
        if not held:
            return self.db.execute(f"SELECT {columns} LIMIT 0").df()
        sql = f"SELECT {columns} FROM {identifier(name)} WHERE close_month = ?"
        return self.db.execute(sql, [self.month]).df()

    def query(self, name: str, **frames: pd.DataFrame) -> pd.DataFrame:
        """The result of `sql/NAME.sql`, which may read `frames` by their names."""
        values = {
            "close_month": self.month,
            "valuation_date": month_end(self.month),
            "previous_month": self.previous_month,
            "year_end_month": self.year_end_month,
            "flows": [name for name in FLOWS if name in self._columns["performance"]],
        }
        for view, frame in frames.items():
            self.db.register(view, frame)
        return self._marked(_completed(execute(self.db, statement(name), values).df()))
