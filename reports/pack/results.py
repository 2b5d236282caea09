"""The workbook's results: headline figures, ratios, the bridge, restatements and scenarios."""

import pandas as pd

from lossbook.accounts.ratios import ratios_by
from reports.layout import Chart, Column, Section, Table, Tile
from reports.marts.reader import STEPS, Published, month_name
from reports.pack.columns import columns

_RATIOS = "loss_ratio combined_ratio net_loss_ratio net_combined_ratio"
_FIGURES = f"earned_premium claims_incurred commission expenses profit_share result {_RATIOS}"
#: The blocks of business, which the marts hold in the column `basis`, and their labels.
_BLOCKS = {"actual": "Actual", "run_off": "Run-off", "new_business": "New business"}


def headline_section(published: Published) -> Section:
    periods = published.periods.merge(ratios_by(published.totals, "period", "is_previous"))
    periods["close"] = periods["is_previous"].map(
        {False: published.month, True: published.previous_month}
    )
    year = periods.query("period == 'year'").set_index("is_previous").reindex([False, True])
    watchlist, close = published.table("watchlist").sort_values("rank"), published.close

    def tile(column: Column) -> Tile:
        now, before = year[column.key]
        shown = f"{before:.1%}" if column.format == "percent" else f"{before:,.0f}"
        note = "" if pd.isna(before) else f"{shown} at the last close"
        return Tile(column.label, now, column.format, note)

    unacceptable = int((watchlist["status"] == "unacceptable").sum())
    return Section(
        published.year_name,
        "Actual months and projected ones together. A combined ratio under "
        f"{close['profitable_below']:.1%} is profitable, and one over "
        f"{close['unacceptable_above']:.1%} unacceptable. Net is after the quota share.",
        tiles=[
            *map(tile, columns(f"earned_premium result {_RATIOS}")),
            Tile(
                "Schemes unacceptable",
                unacceptable,
                note=f"Of {len(watchlist):,}, over the next 12 months",
            ),
        ],
        blocks=[
            Table(
                "Watchlist",
                watchlist,
                columns(
                    "scheme_id rank partner status money_at_stake earned_premium combined_ratio "
                    "combined_ratio_p05 combined_ratio_p95 lifetime_combined_ratio "
                    "past_combined_ratio premium_change action reasons"
                ),
                "Gross, over the next 12 months unless said, ranked by money at stake.",
            ),
            Table(
                "Ranges",
                published.table("outlook").replace(
                    {"period": {"year": str(published.year), "next_12_months": "Next 12 months"}}
                ),
                columns(
                    "period level partner scheme_id earned_premium claims_mean claims_p05 "
                    "claims_p95 combined_ratio_p05 combined_ratio_p50 combined_ratio_p95 "
                    "probability_unacceptable"
                ),
                "90% ranges, gross. They do not add up.",
            ),
            Table(
                "Adequacy",
                published.table("adequacy"),
                columns(
                    "scheme_id partner lifetime_premium lifetime_result lifetime_combined_ratio "
                    "break_even_change increasing_risk_reserve unexpired_risk_reserve"
                ),
                "The covers already sold, at present values. Do not add the two reserves.",
            ),
            Table(
                "Periods",
                periods,
                [Column("label", "Period"), Column("close", "Close"), *columns(_FIGURES)],
                "At this close and at the one before.",
            ),
        ],
    )


def ratios_section(published: Published) -> Section:
    months = published.query("report_months")
    year = published.totals.query("period == 'year' and not is_previous")
    note = f"{published.year}, actual and projected months together."

    def by(*levels: str) -> Table:
        rows = ratios_by(year, *levels).sort_values("earned_premium", ascending=False)
        keys = columns(f"{' '.join(levels)} {_FIGURES}")
        return Table(f"By {keys[0].label.lower()}", rows, keys, note)

    def by_block(rows: pd.DataFrame, time: str, measure: str) -> pd.DataFrame:
        wide = ratios_by(rows, time, "basis").pivot(index=time, columns="basis", values=measure)
        return wide.reindex(columns=list(_BLOCKS)).reset_index()

    partners = ratios_by(year, "partner").query("earned_premium > 0").nlargest(15, "earned_premium")
    parts = columns("claims_incurred commission expenses profit_share")
    shares = partners.assign(**{c.key: partners[c.key] / partners["earned_premium"] for c in parts})
    near = months[months["year"].between(published.year - 5, published.year + 3)]
    return Section(
        "Ratios",
        blocks=[
            by("partner"),
            by("scheme_id", "partner", "country"),
            by("cover"),
            by("loan_type"),
            Table("By year", ratios_by(months, "year", "basis"), columns(f"year basis {_FIGURES}")),
            Chart(
                "Combined ratio by month",
                by_block(months[months["later"].between(-23, 12)], "month", "combined_ratio"),
                columns("month") + [Column(*block, "percent") for block in _BLOCKS.items()],
                "Gross.",
            ),
            Chart(
                "Earned premium by year",
                by_block(near, "year", "earned_premium"),
                columns("year") + [Column(*block, "whole") for block in _BLOCKS.items()],
                "Gross.",
                kind="stacked",
            ),
            Chart(
                "Parts of the combined ratio",
                shares,
                columns("partner") + [Column(c.key, c.label, "percent") for c in parts],
                f"{note} The largest partners, gross.",
                kind="stacked",
            ),
        ],
    )


def _booked_by_year(published: Published) -> pd.DataFrame:
    booked = published.table("booked")
    booked["year"] = booked["month"].dt.year
    prior = ratios_by(booked[booked["origin_year"] < booked["year"]], "year").set_index("year")
    years = ratios_by(booked, "year")
    return years.assign(
        prior_years_claims=years["year"].map(prior["claims_incurred"]).fillna(0),
        prior_years_result=years["year"].map(prior["result"]).fillna(0),
    )


def change_section(published: Published) -> Section:
    bridge = published.table("bridge").sort_values("step_order")
    names = pd.DataFrame([STEPS[step] for step in bridge["step"]], bridge.index, ["step", "holds"])
    prior = published.table("prior_years").groupby("step")["result"].sum()
    on_prior_years = bridge["step"].map({**prior, "closing": prior.sum()}).fillna(0)
    bridge = bridge.assign(
        **names, prior_years_result=on_prior_years.mask(bridge["step"] == "opening")
    )
    restated = published.table("restatements")
    restated["month"] = restated["month"].dt.strftime("%Y-%m")
    restated = restated.groupby(["month", "first_close"], as_index=False).sum(numeric_only=True)
    for first in ("first_", ""):
        premium = restated[f"{first}earned_premium"]
        restated[f"{first}loss_ratio"] = restated[f"{first}claims_incurred"] / premium
    scenarios = published.table("scenarios").merge(
        ratios_by(published.query("report_scenarios"), "scenario")
    )
    central = scenarios.loc[scenarios["scenario"] == "central", "result"].sum()
    scenarios = scenarios.assign(result_change=scenarios["result"] - central).sort_values("result")
    since = published.previous_month
    return Section(
        "Changes and scenarios",
        blocks=[
            Table(
                "Bridge",
                bridge,
                columns(
                    "step earned_premium claims_incurred result combined_ratio_change "
                    "combined_ratio net_result net_combined_ratio_change net_combined_ratio "
                    "prior_years_result holds"
                ),
                f"{published.year}, from the close of {month_name(since)} to this one."
                if since
                else "This is the first close: the bridge starts with the next.",
            ),
            Table(
                "As booked",
                _booked_by_year(published),
                columns(f"year {_FIGURES} prior_years_claims prior_years_result"),
                "The accounting view: what the closes of each year booked, prior-year development "
                "included. The last two columns are the part that is on earlier years.",
            ),
            Table(
                "Months as first reported",
                restated,
                columns(
                    "month first_close first_earned_premium earned_premium first_claims_incurred "
                    "claims_incurred first_loss_ratio loss_ratio first_result result"
                ),
                "Each month as first reported, beside the same month as now known. Gross.",
            ),
            Table(
                "Scenarios",
                scenarios,
                columns(f"scenario earned_premium result result_change {_RATIOS} changes"),
                f"{published.year + 1}, the first whole year after the close.",
            ),
            Chart(
                "Effect of scenarios",
                scenarios[scenarios["scenario"] != "central"],
                columns("scenario result_change"),
                f"On the gross result of {published.year + 1}.",
                kind="bar",
            ),
        ],
    )
