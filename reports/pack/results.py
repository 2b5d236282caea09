"""The workbook's results: headline figures, the watchlist, and ratios."""

import pandas as pd

from lossbook.accounts.ratios import ratios_by
from reports.layout import Chart, Column, Section, Table, Tile
from reports.marts.reader import Published
from reports.pack.columns import columns
from reports.pack.tables import FIGURES, RATIOS, sums, table, total_with_ratios, year_labels


def headline_section(published: Published) -> Section:
    t, close = published.language, published.close
    periods = published.periods.merge(ratios_by(published.totals, "period", "is_previous"))
    periods["close"] = periods["is_previous"].map(
        {False: published.month, True: published.previous_month}
    )
    year = periods.query("period == 'year'").set_index("is_previous").reindex([False, True])
    watchlist, adequacy = published.table("watchlist"), published.table("adequacy")
    names = {"year": published.year_label(), "next_12_months": t("Next 12 months")}

    def tile(column: Column) -> Tile:
        now, before = year[column.key]
        note = ""
        if pd.notna(before):
            note = t("{figure} at the last close", figure=t.show(before, column.format))
        return Tile(column.label, now, column.format, note, (t("By partner"), column.key))

    return Section(
        published.year_name,
        t(
            "Actual months and projected ones together. A combined ratio under {low:percent} is "
            "profitable, and one over {high:percent} unacceptable. Net is after the quota share.",
            low=close["profitable_below"],
            high=close["unacceptable_above"],
        ),
        tiles=[
            *map(tile, columns(f"earned_premium result {RATIOS}", t)),
            Tile(
                t("Schemes unacceptable"),
                int((watchlist["status"] == "unacceptable").sum()),
                note=t("Of {count:whole}, over the next 12 months", count=len(watchlist)),
            ),
        ],
        blocks=[
            table(
                published,
                "watchlist",
                t("Watchlist"),
                watchlist.sort_values("rank"),
                "scheme_id rank partner status money_at_stake earned_premium combined_ratio "
                "combined_ratio_p05 combined_ratio_p95 lifetime_combined_ratio "
                "past_combined_ratio premium_change action reasons",
                t("Gross, over the next 12 months unless said, ranked by money at stake."),
            ),
            table(
                published,
                "outlook",
                t("Ranges"),
                published.table("outlook").replace({"period": names}),
                "period level partner scheme_id earned_premium claims_mean claims_p05 claims_p95 "
                "combined_ratio_p05 combined_ratio_p50 combined_ratio_p95 probability_unacceptable",
                t("90% ranges, gross. They do not add up."),
            ),
            table(
                published,
                "adequacy",
                t("Adequacy"),
                adequacy,
                "scheme_id partner lifetime_premium lifetime_result lifetime_combined_ratio "
                "break_even_change increasing_risk_reserve unexpired_risk_reserve",
                t("The covers already sold, at present values. Do not add the two reserves."),
                sums(
                    adequacy,
                    "lifetime_premium lifetime_result increasing_risk_reserve "
                    "unexpired_risk_reserve",
                ),
            ),
            table(
                published,
                "performance",
                t("Periods"),
                periods,
                f"label close {FIGURES}",
                t("At this close and at the one before."),
            ),
        ],
    )


def ratios_section(published: Published) -> Section:
    t, months = published.language, published.query("report_months")
    year = published.totals.query("period == 'year' and not is_previous")
    note = t("{year}, actual and projected months together.", year=published.year_label())
    blocks = {"actual": t("Actual"), "run_off": t("Run-off"), "new_business": t("New business")}

    def figures(title: str, rows: pd.DataFrame, levels: str, note: str) -> Table:
        keys = f"{levels} {FIGURES}"
        return table(published, "performance", title, rows, keys, note, total_with_ratios(rows))

    def by(title: str, levels: str) -> Table:
        rows = ratios_by(year, *levels.split()).sort_values("earned_premium", ascending=False)
        return figures(title, rows, levels, note)

    def by_block(rows: pd.DataFrame, time: str, measure: str) -> pd.DataFrame:
        wide = ratios_by(rows, time, "basis").pivot(index=time, columns="basis", values=measure)
        return wide.reindex(columns=list(blocks)).reset_index()

    partners = ratios_by(year, "partner").query("earned_premium > 0").nlargest(15, "earned_premium")
    parts = columns("claims_incurred commission expenses profit_share", t)
    shares = partners.assign(**{c.key: partners[c.key] / partners["earned_premium"] for c in parts})
    is_near = months["year"].between(published.year - 5, published.year + 3)
    months["year"] = year_labels(published, months["year"])
    return Section(
        t("Ratios"),
        blocks=[
            by(t("By partner"), "partner"),
            by(t("By scheme"), "scheme_id partner country"),
            by(t("By cover"), "cover"),
            by(t("By loan type"), "loan_type"),
            figures(
                t("By year"),
                ratios_by(months, "year", "basis"),
                "year basis",
                t("Every year, past and projected, undiscounted."),
            ),
            Chart(
                t("Combined ratio by month"),
                by_block(months[months["later"].between(-23, 12)], "month", "combined_ratio"),
                columns("month", t) + [Column(*block, "percent") for block in blocks.items()],
                t("Gross."),
            ),
            Chart(
                t("Earned premium by year"),
                by_block(months[is_near], "year", "earned_premium"),
                columns("year", t) + [Column(*block, "whole") for block in blocks.items()],
                t("Gross."),
                kind="stacked",
            ),
            Chart(
                t("Parts of the combined ratio"),
                shares,
                columns("partner", t) + [Column(c.key, c.label, "percent") for c in parts],
                f"{note} {t('The largest partners, gross.')}",
                kind="stacked",
            ),
        ],
    )
