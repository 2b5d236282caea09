"""A what-if's figures, for the terminal and for a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from lossbook.book.files import atomic_write
from lossbook.core.errors import LossbookError
from lossbook.projection.scenarios import describe
from lossbook.settings.scenarios import Shock
from lossbook.settings.what_if import REACHES_NO_SCHEME
from orchestration.console.terminal import figure, percent, say, show_table
from quality.reject_files import escape_formula
from reports.layout import Column, Section, Table, Tile
from reports.sheets import write_workbook

_PERIODS = (
    "Gross ratios of the next twelve months, and the result of all the years projected, "
    "undiscounted, in {currency}."
)
_HEADERS = [
    *("Partner", "loss\nratio", "becomes", "combined\nratio", "becomes", "change,\npoints"),
    *("result", "change"),
]
#: Those of a workbook, which fit the width of a page.
_FIGURES = [
    Column("earned_premium", "Premium", "whole"),
    Column("loss_ratio", "Loss ratio", "percent"),
    Column("loss_ratio_after", "Loss ratio after", "percent"),
    Column("combined_ratio", "Combined ratio", "percent"),
    Column("combined_ratio_after", "Combined ratio after", "percent"),
    Column("projected_result", "Projected result", "whole"),
    Column("projected_result_change", "Change in projected", "signed"),
    Column("lifetime_result", "Lifetime result", "whole"),
    Column("lifetime_result_change", "Change in lifetime", "signed"),
]


@dataclass(frozen=True)
class WhatIf:
    book: str
    month: str
    currency: str
    shocks: Sequence[Shock]
    #: As `lossbook.steps.projection.what_if.what_if` gives them.
    rows: pd.DataFrame

    @property
    def title(self) -> str:
        return f"What if, on the close of {self.month}: {describe(self.shocks)}"

    def show(self) -> None:
        """Each partner, with its schemes under it if a shock names a partner or a scheme."""
        say(self.title, "bold")
        say(_PERIODS.format(currency=self.currency))
        schemes = self._level("scheme")
        lists_schemes = any(shock.partner or shock.scheme_id for shock in self.shocks)
        lines = []
        for partner in self._level("partner").itertuples():
            lines.append(_line(str(partner.partner), partner))
            if lists_schemes:
                own = schemes[schemes["partner"] == partner.partner]
                lines += [_line(f"  {row.scheme_id}", row) for row in own.itertuples()]
        [book] = self._level("book").itertuples()
        show_table(_HEADERS, [*lines, _line("Whole book", book)])
        named = [scheme for shock in self.shocks for scheme in shock.scheme_id]
        if schemes.empty:
            say(REACHES_NO_SCHEME)
        elif named:
            _show_lifetimes(schemes[schemes["scheme_id"].isin(named)])

    def export(self, path: Path) -> None:
        write = self._write_csv if path.suffix.lower() == ".csv" else self._write_workbook
        try:
            write(path)
        except OSError as error:
            raise LossbookError(
                f"{path} cannot be written: {error.strerror}.\nGive another file to --out."
            ) from None
        say(f"Written to {path}")

    def _level(self, level: str) -> pd.DataFrame:
        return self.rows[self.rows["level"] == level]

    def _write_csv(self, path: Path) -> None:
        """Each row says what was tried, so that several files can be stacked."""
        tried = {"close_month": self.month, "scenario": describe(self.shocks)}
        rows = self.rows.assign(**tried, currency=self.currency)[[*tried, *self.rows, "currency"]]
        with atomic_write(path) as draft:
            rows.map(escape_formula).to_csv(draft, index=False, encoding="utf-8-sig")

    def _write_workbook(self, path: Path) -> None:
        note = (
            "Premium and ratios: next twelve months. Projected: all years, undiscounted. "
            "Lifetime: present value of the covers sold."
        )
        partner, scheme = Column("partner", "Partner"), Column("scheme_id", "Scheme")
        [book] = self._level("book").to_dict("records")
        total = {str(key): value for key, value in book.items()} | {"partner": "Whole book"}
        tables = [
            Table("Partners", self._level("partner"), [partner, *_FIGURES], note, total=total),
            Table("Schemes reached", self._level("scheme"), [scheme, partner, *_FIGURES], note),
        ]
        lead = describe(self.shocks)
        if self._level("scheme").empty:
            lead = f"{lead}. {REACHES_NO_SCHEME}"
        write_workbook(
            path,
            f"{self.book}: what if, on the close of {self.month}",
            f"Gross of reinsurance, in {self.currency}",
            [Section("Scenario", lead, tables, _headlines(total))],
        )


def _headlines(book: dict[str, Any]) -> list[Tile]:
    year, years = "The whole book, next twelve months", "The whole book, all the years projected"
    return [
        Tile("Combined ratio", book["combined_ratio"], "percent", year),
        Tile("Combined ratio, after", book["combined_ratio_after"], "percent", year),
        Tile("Projected result, change", book["projected_result_change"], "signed", years),
    ]


def _line(name: str, row: Any) -> list[str]:
    return [
        name,
        *map(percent, (row.loss_ratio, row.loss_ratio_after)),
        *map(percent, (row.combined_ratio, row.combined_ratio_after)),
        figure(100 * row.combined_ratio_change, "+.1f"),
        figure(row.projected_result),
        figure(row.projected_result_change, "+,.0f"),
    ]


def _show_lifetimes(schemes: pd.DataFrame) -> None:
    say("The next twelve months, and the present value of the covers already sold.")
    show_table(
        ["Scheme", "combined\nratio", "becomes", "lifetime\nresult", "becomes"],
        [
            [
                row["scheme_id"],
                *map(percent, (row["combined_ratio"], row["combined_ratio_after"])),
                *map(figure, (row["lifetime_result"], row["lifetime_result_after"])),
            ]
            for row in schemes.sort_values("scheme_id").to_dict("records")
        ],
    )
