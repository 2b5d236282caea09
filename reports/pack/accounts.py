"""The workbook's accounts: the budget, and the accounting view beside the accident years."""

import pandas as pd

from lossbook.accounts.ratios import loss_ratio, ratios_by, share_of_premium
from reports.layout import Section, Table, Tile
from reports.marts.reader import Published
from reports.pack.tables import CEDED, RESULTS, sums, table, total_with_ratios, year_labels

_BUDGET_FIGURES = """budget_earned_premium earned_premium budget_claims_incurred claims_incurred
    budget_loss_ratio loss_ratio budget_result result variance volume_variance claims_variance
    charges_variance actual_earned_premium actual_result unbudgeted_premium unbudgeted_result"""
_UNBUDGETED = {"unbudgeted_premium": "earned_premium", "unbudgeted_result": "result"}
_BUDGET_AMOUNTS = [key for key in _BUDGET_FIGURES.split() if not key.endswith("ratio")]
_BOOKED = "booked_premium booked_claims current_year_result prior_year_development booked_result"


def accounts_section(published: Published) -> Section:
    t, booked = published.language, _booked_by_year(published)
    lines = _budget_lines(published)
    tiles = _budget_tiles(published, lines[lines["year"] == published.year])
    if len(this_year := booked[booked["year"] == published.year]):
        [row], year = this_year.to_dict("records"), published.year_label()
        tiles += [
            Tile(t("Result booked"), row["result"], note=t("{year} to date", year=year)),
            Tile(
                t("Prior-year development"),
                row["prior_years_result"],
                "signed",
                t("The part of the result booked that is on earlier years"),
            ),
        ]
    return Section(
        t("Budget and accounts") if len(lines) else t("Accounts"),
        tiles=tiles,
        blocks=[
            *_budget_tables(published, lines),
            table(
                published,
                "booked",
                t("As booked"),
                booked.assign(year=year_labels(published, booked["year"])),
                f"year {RESULTS} {CEDED} prior_years_claims prior_years_result",
                t(
                    "The accounting view: what the closes of each year booked, prior-year "
                    "development included. The last two columns are the part that is on earlier "
                    "years."
                ),
            ),
            _both_views(published, booked),
        ],
    )


def _budget_lines(published: Published) -> pd.DataFrame:
    lines = published.table("budget_variance")
    lines["variance"] = lines["result"] - lines["budget_result"]
    # As on the dashboard, a budget is compared only with the business that it covers.
    is_unbudgeted = lines["line_type"] == "unbudgeted"
    for apart, name in _UNBUDGETED.items():
        lines[apart] = lines[name].where(is_unbudgeted, 0)
    compared = [key for key in _BUDGET_AMOUNTS if key not in _UNBUDGETED]
    lines.loc[is_unbudgeted, compared] = 0
    return lines.sort_values(["year", "period", "country", "partner", "scheme_id"])


def _with_loss_ratios(rows: pd.DataFrame) -> pd.DataFrame:
    budgeted = share_of_premium(rows["budget_claims_incurred"], rows["budget_earned_premium"])
    return rows.assign(budget_loss_ratio=budgeted, loss_ratio=loss_ratio(rows))


def _budget_tiles(published: Published, lines: pd.DataFrame) -> list[Tile]:
    t, total = published.language, sums(lines, _BUDGET_AMOUNTS)
    if lines.empty or pd.isna(total["variance"]):
        return []
    note = t(
        "{year}: {result:whole} against a budget of {budget:whole}",
        year=published.year_label(),
        result=total["result"],
        budget=total["budget_result"],
    )
    parts = {
        "volume_variance": t("Due to volume"),
        "claims_variance": t("Due to claims"),
        "charges_variance": t("Due to charges"),
    }
    apart = Tile(
        t("Result not budgeted"),
        total["unbudgeted_result"],
        note=t("Of schemes and months that no line covers. It is not in the variance"),
    )
    return [
        Tile(t("Result against budget"), total["variance"], "signed", note),
        *(Tile(name, total[key], "signed") for key, name in parts.items() if pd.notna(total[key])),
        *[apart] * ("unbudgeted" in set(lines["line_type"])),
    ]


def _budget_tables(published: Published, lines: pd.DataFrame) -> list[Table]:
    if lines.empty:
        return []
    t = published.language
    note = t(
        "Gross, actual and projected months together. A positive variance is a gain. Business that "
        "no line covers is not in the variance."
    )
    years = lines.groupby("year", as_index=False)[_BUDGET_AMOUNTS].sum(skipna=False)
    [total] = _with_loss_ratios(pd.DataFrame([sums(lines, _BUDGET_AMOUNTS)])).to_dict("records")
    is_year = lines["period"].str.len() == 4
    periods = lines["period"].mask(is_year, lines["year"].map(published.year_label))
    return [
        table(
            published,
            "budget_variance",
            t("Budget by year"),
            years.assign(year=year_labels(published, years["year"])),
            " ".join(["year", *_BUDGET_AMOUNTS]),
            note,
        ),
        table(
            published,
            "budget_variance",
            t("Budget"),
            _with_loss_ratios(lines).assign(period=periods),
            f"period country partner scheme_id line_type {_BUDGET_FIGURES}",
            note,
            {str(key): value for key, value in total.items()},
        ),
    ]


def _booked_by_year(published: Published) -> pd.DataFrame:
    booked = published.booked
    prior = ratios_by(booked[booked["is_prior_year"]], "year").set_index("year")
    years = ratios_by(booked, "year")
    return years.assign(
        prior_years_claims=years["year"].map(prior["claims_incurred"]).fillna(0),
        prior_years_result=years["year"].map(prior["result"]).fillna(0),
    )


def _both_views(published: Published, booked: pd.DataFrame) -> Table:
    t = published.language
    accounting = pd.DataFrame(
        {
            "year": booked["year"],
            "booked_premium": booked["earned_premium"],
            "booked_claims": booked["claims_incurred"],
            "current_year_result": booked["result"] - booked["prior_years_result"],
            "prior_year_development": booked["prior_years_result"],
            "booked_result": booked["result"],
        }
    )
    actual = published.query("report_months").query("basis == 'actual'")
    # A close that was published before `booked` existed has no accounting view, and not one of 0.
    rows = ratios_by(actual, "year").merge(accounting, "outer" if len(booked) else "right")
    amounts = [*_BOOKED.split(), "earned_premium", "claims_incurred", "result"]
    rows[amounts] = rows[amounts].fillna(0)
    return table(
        published,
        "booked",
        t("Booked and accident years"),
        rows.assign(year=year_labels(published, rows["year"])),
        f"year {_BOOKED} earned_premium claims_incurred result loss_ratio",
        t(
            "Gross, up to the close. First what each year's closes booked; then, in the last four "
            "columns, the same year as now known, by date of event. Their totals agree."
        ),
        total_with_ratios(actual) | sums(rows, _BOOKED),
    )
