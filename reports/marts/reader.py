"""Reading one close from the marts, with the periods and labels that its reports share."""

import calendar
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from lossbook.accounts.ratios import FLOWS
from lossbook.close.database import Connection, execute, identifier, statement
from lossbook.core.errors import LossbookError
from lossbook.core.messages import listed
from lossbook.core.months import month_end
from reports.catalogue import marts

LEVELS = ["country", "partner", "product", "scheme_id", "cover", "loan_type"]
#: The bridge's steps: their names, and what each holds.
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


def month_name(month: str) -> str:
    return f"{calendar.month_name[int(month[5:])]} {month[:4]}"


def _completed(rows: pd.DataFrame) -> pd.DataFrame:
    """A close that was published without `ceded_profit_share` ceded none."""
    if "reinsurance_commission" not in rows:
        return rows
    return rows.assign(**rows.reindex(columns=["ceded_profit_share"]).astype(float).fillna(0))


@dataclass
class Published:
    """The published close of `month`. `db` is a connection to the marts, and may be read-only."""

    db: Connection
    month: str

    @cached_property
    def close(self) -> dict[Any, Any]:
        """The close's row of `closes`."""
        rows = self.table("closes")
        if rows.empty:
            raise LossbookError(
                f"The marts hold no close of {self.month}.\nClose it with `lossbook run`."
            )
        return rows.iloc[0].to_dict()

    @property
    def year(self) -> int:
        return int(self.month[:4])

    @property
    def year_name(self) -> str:
        return f"{self.year}, {'in full' if self.month.endswith('-12') else 'expected'}"

    @property
    def title(self) -> str:
        return f"Close of {month_name(self.month)}"

    @property
    def subtitle(self) -> str:
        close, day = self.close, month_end(self.month)
        valued = f"Valued at {day.day} {month_name(self.month)}"
        restated = [f"Revision {close['revision']}"] if close["revision"] > 1 else []
        published = f"Published {close['published_at']:%Y-%m-%d %H:%M} UTC"
        late = [f"Estimated for {listed(self.late_partners)}: files are late"] * bool(
            self.late_partners
        )
        return " · ".join([valued, f"Amounts in {close['currency']}", *restated, published, *late])

    @cached_property
    def previous_month(self) -> str | None:
        """The close that the bridge starts from, or else the latest published before this one."""
        [(latest,)] = self.db.execute(
            "SELECT max(close_month) FROM closes WHERE close_month < ?", [self.month]
        ).fetchall()
        bridged = self.table("bridge")["previous_month"]
        return bridged.iloc[0] if len(bridged) else latest

    @cached_property
    def periods(self) -> pd.DataFrame:
        """Each period's first and last month, counted from this close's, which is 0.

        `previous_first` and `previous_last` bound what the previous close gave for that period.
        """
        january, month = 1 - int(self.month[5:]), self.previous_month or self.month
        then = 12 * (int(month[:4]) - self.year) + int(month[5:]) + january - 1
        return pd.DataFrame(
            [
                ("year", self.year_name, january, january + 11, january, january + 11),
                ("to_date", f"{self.year} to date", january, 0, january, then),
                ("past", "Last 12 months", -11, 0, then - 11, then),
                ("coming", "Next 12 months", 1, 12, then + 1, then + 12),
            ],
            columns=["period", "label", "first", "last", "previous_first", "previous_last"],
        )

    @cached_property
    def totals(self) -> pd.DataFrame:
        """Flows by period and `LEVELS`, at this close and (`is_previous`) at the one before."""
        return self.query("report_totals", periods=self.periods)

    @cached_property
    def _tables(self) -> set[str]:
        return {name for (name,) in self.db.execute("SHOW TABLES").fetchall()}

    @cached_property
    def _flows(self) -> list[str]:
        """Those of FLOWS that the marts have: an earlier release may have written them."""
        columns = self.db.execute("FROM performance LIMIT 0").df().columns
        return [name for name in FLOWS if name in columns]

    def table(self, name: str) -> pd.DataFrame:
        """The close's rows of a mart: none if the marts were published before it existed."""
        return self._marked(_completed(self._rows(name)))

    @cached_property
    def late_partners(self) -> list[str]:
        """Those whose files are late, so that their figures are estimated."""
        deliveries = self._rows("deliveries")
        return sorted(set(deliveries.loc[deliveries["is_estimated"].astype(bool), "partner"]))

    def _marked(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A late partner's name says so, wherever a report shows it."""
        if "partner" not in rows or not self.late_partners:
            return rows
        return rows.replace({"partner": {p: f"{p} (estimated)" for p in self.late_partners}})

    def _rows(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            columns = (f"NULL::{c.type} AS {identifier(c.name)}" for c in marts()[name].columns[1:])
            return self.db.execute(f"SELECT {', '.join(columns)} LIMIT 0").df()
        sql = f"SELECT * EXCLUDE (close_month) FROM {identifier(name)} WHERE close_month = ?"
        return self.db.execute(sql, [self.month]).df()

    def query(self, name: str, **frames: pd.DataFrame) -> pd.DataFrame:
        """The result of `sql/NAME.sql`, which may read `frames` by their names."""
        values = {
            "close_month": self.month,
            "valuation_date": month_end(self.month),
            "previous_month": self.previous_month,
            "flows": self._flows,
        }
        for view, frame in frames.items():
            self.db.register(view, frame)
        return self._marked(_completed(execute(self.db, statement(name), values).df()))
