"""The reinsurance study: who needs it, and which treaty."""

import pandas as pd

from reports.layout import Chart, Column, Section, Table, Tile
from reports.marts.reader import Published
from reports.studies.notes import notes_table

WHOLE_BOOK = "Whole book"
VERDICTS = {
    "indicated": "Indicated",
    "not_indicated": "Not indicated",
    "no_disability_cover": "No such cover",
    "not_studied": "Not studied",
}
METHODS = {"copula": "Copula", "poisson_gamma": "Poisson-gamma", "none": None}
#: By whether a treaty is within the limit, and whether it is chosen.
OUTCOMES = {
    (True, True): "Within, cheapest",
    (True, False): "Within",
    (False, True): "Beyond, nearest",
    (False, False): "Beyond",
}
PARTNER = Column("partner", "Partner")
TREATY = [
    Column("name", "Treaty"),
    Column("price", "Price", "whole"),
    Column("cost", "Cost", "whole"),
    Column("recovery_probability", "Years it pays", "percent"),
    Column("result_1_in_200", "1-in-200 result", "whole"),
    Column("gain_1_in_200", "Gain", "signed"),
    Column("cost_per_gain", "Cost per unit gained", "percent"),
    Column("outcome", "Against the limit"),
]


def needs(published: Published) -> pd.DataFrame:
    """`reinsurance_need`, in words, with each stress as the excess that the insurer keeps."""
    rows = published.table("reinsurance_need")
    slower = rows["continuance_cost"] + rows["continuance_reserve_increase"]
    kept = rows["retained_share"].astype(float).fillna(1)  # blank in the studies of format 1
    return rows.assign(
        verdict=rows["verdict"].map(VERDICTS),
        method=rows["method"].map(METHODS),
        excess=kept * (rows["stressed_cost"] - rows["mean_cost"]),
        simulated_excess=kept * (rows["simulated_cost"] - rows["projected_cost"]),
        continuance_excess=kept * (slower - rows["projected_cost"]),
    )


def treaties(published: Published) -> pd.DataFrame:
    """`reinsurance_treaties`, with a name for each, and `is_book` on the whole book's rows."""
    rows = published.table("reinsurance_treaties")
    names = {
        "none": "No treaty",
        "quota_share": "Quota share {percent:g}%",
        "excess_of_loss": "Excess of {level:,.0f} a life",
        "stop_loss": "Stop loss at {percent:g}%",
    }
    return rows.assign(
        name=[
            names[t].format(level=x, percent=100 * x)
            for t, x in rows[["treaty", "level"]].to_numpy()
        ],
        outcome=[OUTCOMES[key] for key in zip(rows["within_limit"], rows["chosen"], strict=True)],
        is_book=rows["partner"].isna(),
        partner=rows["partner"].fillna(WHOLE_BOOK),
    )


def decisions(priced: pd.DataFrame) -> pd.DataFrame:
    """For the book, then each partner: the year without a treaty, and the treaty chosen."""
    key = ["is_book", "partner"]
    chosen = priced[priced["chosen"]][[*key, "name", "cost", "outcome", "shortfall_1_in_200"]]
    bare = priced[priced["treaty"] == "none"].drop(columns=["name", "cost", "outcome"])
    rows = bare.merge(chosen, on=key, suffixes=("", "_after"))
    return rows.sort_values(key, ascending=[False, True])


def reinsurance_section(published: Published) -> Section | None:
    need = needs(published)
    if need.empty:
        return None
    priced = treaties(published)
    decided, book_treaties = decisions(priced), priced[priced["is_book"]]
    book, indicated = decided.iloc[0], int((need["verdict"] == VERDICTS["indicated"]).sum())
    return Section(
        "Reinsurance",
        "The next twelve months, new business included. Partners' bad years seldom coincide, so "
        "the book needs less cover than their sum.",
        tiles=[
            Tile("Partners needing cover", indicated, note=f"of {len(need)}, on disability"),
            Tile("Expected result", book["mean_result"], note="after existing quota shares"),
            Tile("1-in-200 result", book["result_1_in_200"], note="with no further treaty"),
            Tile("Cost of the book's treaty", book["cost"], note=book["name"]),
        ],
        blocks=[
            _need_table(need),
            _decision_table(decided),
            Chart(
                "Treaties: cost and gain",
                book_treaties[book_treaties["treaty"] != "none"],
                [
                    Column("name", "Treaty"),
                    Column("gain_1_in_200", "Gain at 1 in 200", "whole"),
                    Column("cost", "Yearly cost", "whole"),
                ],
                "For the whole book.",
                kind="bar",
            ),
            *_incidence_chart(published, need),
            Table(
                "Treaties for the book",
                book_treaties,
                TREATY,
                "Cost is the price less the mean recovery. Prices come from the loadings in the "
                "settings, and are not quotations.",
            ),
            Table("Treaties by partner", priced[~priced["is_book"]], [PARTNER, *TREATY]),
            *notes_table(published, "reinsurance_need", "Notes on reinsurance"),
        ],
    )


def _need_table(need: pd.DataFrame) -> Table:
    return Table(
        "Disability stress by partner",
        need,
        [
            PARTNER,
            Column("verdict", "Reinsurance"),
            Column("method", "Method"),
            Column("mean_cost", "Mean cost", "whole"),
            Column("stressed_cost", "Stressed cost", "whole"),
            Column("excess", "Net excess", "signed"),
            Column("profit_limit", "Profit limit", "whole"),
            Column("simulated_excess", "1-in-200 year", "signed"),
            Column("continuance_excess", "Slower recoveries", "signed"),
        ],
        "Reinsurance is indicated where the excess is over the profit limit, both net of the "
        "schemes' quota shares. The last two columns are the net excess under other stresses.",
    )


def _decision_table(decided: pd.DataFrame) -> Table:
    return Table(
        "Treaty to choose",
        decided,
        [
            PARTNER,
            Column("mean_result", "Expected result", "whole"),
            Column("shortfall_1_in_200", "1-in-200 shortfall", "whole"),
            Column("profit_limit", "Profit limit", "whole"),
            Column("name", "Treaty"),
            Column("cost", "Its cost", "whole"),
            Column("shortfall_1_in_200_after", "Shortfall with it", "whole"),
            Column("outcome", "Against the limit"),
        ],
        "All covers, after profit share and the schemes' own quota shares.",
    )


def _incidence_chart(published: Published, need: pd.DataFrame) -> list[Table]:
    """Incidence by age for the partner with the highest mean cost, among those with a fit."""
    bands = published.table("incidence_bands")
    fitted = need[need["partner"].isin(bands["partner"])]
    if fitted.empty:
        return []
    partner = fitted["partner"][fitted["mean_cost"].idxmax()]
    rates = {"fitted_rate": "Fitted", "crude_rate": "Observed", "stressed_rate": "Stressed"}
    return [
        Chart(
            "Disability incidence by age",
            bands[bands["partner"] == partner].round({"age": 1}),
            [Column("age", "Age", "plain"), *(Column(*rate, "percent") for rate in rates.items())],
            f"{partner}, which has the highest cost. The mart incidence_bands has the others.",
        )
    ]
