"""The workbook's sheets for analysts: breakdowns, triangles, and the flows ready to pivot."""

from dataclasses import replace

import pandas as pd

from lossbook.accounts.charges import BLOCKS
from lossbook.accounts.ratios import FLOWS, ratios_by, result
from lossbook.schema.dimensions import UNKNOWN
from reports.layout import Column, Section, Table
from reports.marts.reader import LEVELS, Published
from reports.pack.tables import FIGURES, in_words, table, total_with_ratios, year_labels

#: The years after the close's that report_pivot.sql keeps apart.
_YEARS_AHEAD = 3


def analysis_section(published: Published) -> Section:
    blocks = [*_breakdowns(published), *_triangles(published), _pivot_data(published)]
    return Section(published.language("Further analysis"), blocks=blocks)


def _breakdowns(published: Published) -> list[Table]:
    if not published.has("breakdowns"):
        return []
    t, flows = published.language, published.query("report_breakdowns")
    ours = {
        "underwriting_year": (t("By underwriting year"), t("Underwriting year")),
        "entry_age_band": (t("By entry age"), t("Entry age")),
        "sex": (t("By sex"), t("Sex")),
    }
    given = set(flows["dimension"])
    users = {name: (t("By {column}", column=name), name) for name in sorted(given - set(ours))}
    note = t("All years together, undiscounted. Filter on a basis, and the total follows.")

    def sheet(dimension: str, title: str, label: str) -> Table:
        rows = ratios_by(flows[flows["dimension"] == dimension], "basis", "value")
        is_unknown = rows["value"] == UNKNOWN
        order = pd.DataFrame({"block": rows["basis"].map(BLOCKS.index), "last": is_unknown})
        values = rows["value"].astype(object)
        if dimension == "underwriting_year":
            values = values.map(lambda year: int(year) if year.isdigit() else year)
        if dimension == "sex":
            values = in_words(values.mask(is_unknown), t).astype(object)
        rows["value"] = values.mask(is_unknown, t("(unknown)"))
        rows = rows.loc[order.sort_values(["block", "last"], kind="stable").index]
        total = total_with_ratios(rows)
        made = table(published, "breakdowns", title, rows, f"value basis {FIGURES}", note, total)
        first = Column("value", label, "plain" if dimension == "underwriting_year" else "text")
        return replace(made, columns=[first, *made.columns[1:]])

    return [sheet(name, *names) for name, names in (ours | users).items() if name in given]


def _triangles(published: Published) -> list[Table]:
    if not published.has("claims_triangle"):
        return []
    t, cells = published.language, published.query("report_triangles")
    if cells.empty:
        return []
    cells["cover"] = cells["cover"].fillna("")  # all covers, which then come first
    years = sorted(set(cells["development_year"]))
    ages = [Column(f"year_{n}", t("Year {number}", number=n), "whole") for n in years]
    note = t(
        "Cumulative and gross, by calendar year of the event and years of development. The last "
        "figure of a row is at the valuation date."
    )

    def sheet(measure: str, title: str, *notes: str) -> Table:
        wide = cells.pivot(
            index=["cover", "accident_year"], columns="development_year", values=measure
        )
        rows = wide.add_prefix("year_").reset_index().replace({"cover": {"": None}})
        keys, said = "cover accident_year", " ".join(filter(None, [note, *notes]))
        made = table(published, "claims_triangle", title, rows, keys, said)
        named = made.frame.fillna({"cover": t("All covers")})
        return replace(made, frame=named, columns=[*made.columns, *ages])

    latest = cells[cells["cover"] == ""].drop_duplicates("accident_year", keep="last")
    estimated = latest["estimated_paid"].sum()
    rebuilt = cells[cells["is_reconstructed"]]
    ends = sorted(set(rebuilt["accident_year"] + rebuilt["development_year"]))
    return [
        sheet(
            "paid",
            t("Paid triangle"),
            t("Payments of {amount:whole} have an estimated date.", amount=estimated)
            if round(estimated)
            else "",
        ),
        sheet(
            "incurred",
            t("Incurred triangle"),
            t("Paid and reserved, without IBNR."),
            t(
                "No close stood at the end of {years}: there, it is today's cost of the claims "
                "reported by then, and shows no change of reserves.",
                years=", ".join(map(str, ends)),
            )
            if ends
            else "",
        ),
    ]


def _pivot_data(published: Published) -> Table:
    t, rows = published.language, published.query("report_pivot")
    note = t(
        "For pivot tables, and not printed. No rows overlap, so every amount adds up; take a "
        "ratio of the sums."
    )
    periods = {
        "earlier": t("Earlier"),
        "past": t("Last 12 months"),
        "coming": t("Next 12 months"),
        "later": t("Later"),
    }
    years = year_labels(published, rows["year"].dropna().astype(int)).astype(object)
    far = t("After {year}", year=published.year_label(published.year + _YEARS_AHEAD))
    rows = rows.assign(
        year=years.reindex(rows.index, fill_value=far),
        period=rows["period"].map(periods),
        result=result(rows),
    )
    amounts = f"written_premium refunds claim_count ibnr {' '.join(FLOWS)} result"
    keys = f"| year period basis {' '.join(LEVELS)} {amounts}"
    return table(published, "performance", t("Pivot data"), rows, keys, note)
