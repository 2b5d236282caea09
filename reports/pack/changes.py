"""The workbook's changes: the bridge, the months as first reported, and the scenarios."""

from typing import Any

import pandas as pd

from lossbook.accounts.ratios import loss_ratio, ratios_by, share_of_premium
from lossbook.settings.scenarios import CENTRAL, SHIPPED
from reports.layout import Chart, Section, Table
from reports.marts.reader import STEPS, Published
from reports.pack.columns import columns
from reports.pack.tables import CEDED, RATIOS, month_names, sums, table
from reports.sheets.workbook import worded

_RESTATED = """first_earned_premium earned_premium first_claims_incurred claims_incurred
    first_result result"""


def change_section(published: Published) -> Section:
    blocks = [_bridge(published), _first_reported(published), *_scenarios(published)]
    return Section(published.language("Changes and scenarios"), blocks=blocks)


def _bridge(published: Published) -> Table:
    t, bridge = published.language, published.table("bridge").sort_values("step_order")
    steps, since = bridge["step"], published.previous_month
    names = pd.DataFrame([[*map(t, STEPS[step])] for step in steps], steps.index, ["step", "holds"])
    prior = published.table("prior_years").groupby("step")["result"].sum()
    on_prior_years = steps.map({**prior, "closing": prior.sum()}).fillna(0)
    bridge = bridge.assign(**names, prior_years_result=on_prior_years.mask(steps == "opening"))
    closing: list[Any] = bridge[steps == "closing"].to_dict("records")
    note = t("This is the first close: the bridge starts with the next.")
    if since:
        note = t(
            "{year}, from the close of {month:long_month} to this one.",
            year=published.year_label(),
            month=since,
        )
    return table(
        published,
        "bridge",
        t("Bridge"),
        bridge[steps != "closing"],
        "step earned_premium claims_incurred result combined_ratio_change combined_ratio "
        "net_result net_combined_ratio_change net_combined_ratio prior_years_result holds",
        note,
        closing[0] if closing else None,
    )


def _first_reported(published: Published) -> Table:
    t, rows = published.language, published.table("restatements")
    rows["month"] = month_names(rows["month"])
    rows = rows.groupby(["month", "first_close"], as_index=False)[_RESTATED.split()].sum()
    is_later = rows["first_close"] > rows["month"]
    rows["reported_at"] = is_later.map({False: t("The month's own"), True: t("A later close")})
    note = t("Each month as first reported, beside the same month as now known. Gross.")
    if is_later.any():
        note += " " + t(
            "A month that was first reported at a later close had already developed by then, so "
            "it shows less change."
        )

    def loss_ratios(rows: Any) -> dict[str, Any]:
        first = share_of_premium(rows["first_claims_incurred"], rows["first_earned_premium"])
        return {"first_loss_ratio": first[()], "loss_ratio": loss_ratio(rows)[()]}

    total = sums(rows, _RESTATED)
    return table(
        published,
        "restatements",
        t("Months as first reported"),
        rows.assign(**loss_ratios(rows)),
        "month first_close first_earned_premium earned_premium first_claims_incurred "
        "claims_incurred first_loss_ratio loss_ratio first_result result reported_at",
        note,
        total | loss_ratios(total),
    )


def _scenarios(published: Published) -> list[Table]:
    t, year = published.language, int(published.month[:4]) + 1
    rows = published.table("scenarios").merge(
        ratios_by(published.query("report_scenarios"), "scenario")
    )
    rows = rows.sort_values("result").assign(is_central=rows["scenario"] == CENTRAL)
    rows["result_change"] = rows["result"] - rows.loc[rows["is_central"], "result"].sum()
    rows = rows.replace({"scenario": {name: worded(name, t) for name in (CENTRAL, *SHIPPED)}})
    return [
        table(
            published,
            "scenario_results",
            t("Scenarios"),
            rows,
            f"scenario earned_premium result result_change {RATIOS} changes | "
            f"claims_incurred commission expenses profit_share {CEDED}",
            t("{year}, the first whole calendar year after the close.", year=year),
        ),
        Chart(
            t("Effect of scenarios"),
            rows[~rows["is_central"]],
            columns("scenario result_change", t),
            t("On the gross result of the calendar year {year}.", year=year),
            kind="bar",
        ),
    ]
