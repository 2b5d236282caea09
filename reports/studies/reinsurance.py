"""The reinsurance study: who needs it, and which treaty."""

import pandas as pd

from lossbook.language import ENGLISH, Language
from reports.layout import Chart, Column, Section, Table, Tile
from reports.marts.reader import Published
from reports.studies.notes import notes_table

WHOLE_BOOK = "Whole book"


def needs(published: Published, t: Language = ENGLISH) -> pd.DataFrame:
    """`reinsurance_need`, in words, with each stress as the excess that the insurer keeps."""
    rows = published.table("reinsurance_need")
    slower = rows["continuance_cost"] + rows["continuance_reserve_increase"]
    kept = rows["retained_share"].astype(float).fillna(1)  # blank in the studies of format 1
    verdicts = {
        "indicated": t("Indicated"),
        "not_indicated": t("Not indicated"),
        "no_disability_cover": t("No such cover"),
        "not_studied": t("Not studied"),
    }
    return rows.assign(
        is_indicated=rows["verdict"] == "indicated",
        verdict=rows["verdict"].map(verdicts),
        method=rows["method"].map({"copula": t("Copula"), "poisson_gamma": t("Poisson-gamma")}),
        excess=kept * (rows["stressed_cost"] - rows["mean_cost"]),
        simulated_excess=kept * (rows["simulated_cost"] - rows["projected_cost"]),
        continuance_excess=kept * (slower - rows["projected_cost"]),
    )


def treaties(published: Published, t: Language = ENGLISH) -> pd.DataFrame:
    """`reinsurance_treaties`, with a name for each, and `is_book` on the whole book's rows."""
    rows = published.table("reinsurance_treaties")

    def name(treaty: str, level: float) -> str:
        if treaty == "none":
            return t("No treaty")
        return {
            "quota_share": t("Quota share {level:shortPercent}", level=level),
            "excess_of_loss": t("Excess of {level:whole} a life", level=level),
            "stop_loss": t("Stop loss at {level:shortPercent}", level=level),
        }[treaty]

    # By whether a treaty is within the limit, and whether it is chosen.
    outcomes = {
        (True, True): t("Within, cheapest"),
        (True, False): t("Within"),
        (False, True): t("Beyond, nearest"),
        (False, False): t("Beyond"),
    }
    return rows.assign(
        name=[name(*row) for row in rows[["treaty", "level"]].to_numpy()],
        outcome=[outcomes[key] for key in zip(rows["within_limit"], rows["chosen"], strict=True)],
        is_book=rows["partner"].isna(),
        partner=rows["partner"].fillna(t(WHOLE_BOOK)),
    )


def decisions(priced: pd.DataFrame) -> pd.DataFrame:
    """For the book, then each partner: the year without a treaty, and the treaty chosen."""
    key = ["is_book", "partner"]
    chosen = priced[priced["chosen"]][[*key, "name", "cost", "outcome", "shortfall_1_in_200"]]
    bare = priced[priced["treaty"] == "none"].drop(columns=["name", "cost", "outcome"])
    rows = bare.merge(chosen, on=key, suffixes=("", "_after"))
    return rows.sort_values(key, ascending=[False, True])


def reinsurance_section(published: Published) -> Section | None:
    t = published.language
    need = needs(published, t)
    if need.empty:
        return None
    priced = treaties(published, t)
    decided, book_treaties = decisions(priced), priced[priced["is_book"]]
    book = decided.iloc[0]
    treaty = [
        Column("name", t("Treaty")),
        Column("price", t("Price"), "whole"),
        Column("cost", t("Cost"), "whole"),
        Column("recovery_probability", t("Years it pays"), "percent"),
        Column("result_1_in_200", t("1-in-200 result"), "whole"),
        Column("gain_1_in_200", t("Gain"), "signed"),
        Column("cost_per_gain", t("Cost per unit gained"), "percent"),
        Column("outcome", t("Against the limit")),
    ]
    return Section(
        t("Reinsurance"),
        t(
            "The next twelve months, new business included. Partners' bad years seldom coincide, "
            "so the book needs less cover than their sum."
        ),
        tiles=[
            Tile(
                t("Partners needing cover"),
                int(need["is_indicated"].sum()),
                note=t("of {count:whole}, on disability", count=len(need)),
            ),
            Tile(t("Expected result"), book["mean_result"], note=t("after existing quota shares")),
            Tile(t("1-in-200 result"), book["result_1_in_200"], note=t("with no further treaty")),
            Tile(t("Cost of the book's treaty"), book["cost"], note=book["name"]),
        ],
        blocks=[
            _need_table(need, t),
            _decision_table(decided, t),
            Chart(
                t("Treaties: cost and gain"),
                book_treaties[book_treaties["treaty"] != "none"],
                [
                    Column("name", t("Treaty")),
                    Column("gain_1_in_200", t("Gain at 1 in 200"), "whole"),
                    Column("cost", t("Yearly cost"), "whole"),
                ],
                t("For the whole book."),
                kind="bar",
            ),
            *_incidence_chart(published, need),
            Table(
                t("Treaties for the book"),
                book_treaties,
                treaty,
                t(
                    "Cost is the price less the mean recovery. Prices come from the loadings in "
                    "the settings, and are not quotations."
                ),
            ),
            Table(
                t("Treaties by partner"),
                priced[~priced["is_book"]],
                [Column("partner", t("Partner")), *treaty],
            ),
            *notes_table(published, "reinsurance_need", t("Notes on reinsurance")),
        ],
    )


def _need_table(need: pd.DataFrame, t: Language) -> Table:
    return Table(
        t("Disability stress by partner"),
        need,
        [
            Column("partner", t("Partner")),
            Column("verdict", t("Reinsurance")),
            Column("method", t("Method")),
            Column("mean_cost", t("Mean cost"), "whole"),
            Column("stressed_cost", t("Stressed cost"), "whole"),
            Column("excess", t("Net excess"), "signed"),
            Column("profit_limit", t("Profit limit"), "whole"),
            Column("simulated_excess", t("1-in-200 year"), "signed"),
            Column("continuance_excess", t("Slower recoveries"), "signed"),
        ],
        t(
            "Reinsurance is indicated where the excess is over the profit limit, both net of the "
            "schemes' quota shares. The last two columns are the net excess under other stresses."
        ),
    )


def _decision_table(decided: pd.DataFrame, t: Language) -> Table:
    return Table(
        t("Treaty to choose"),
        decided,
        [
            Column("partner", t("Partner")),
            Column("mean_result", t("Expected result"), "whole"),
            Column("shortfall_1_in_200", t("1-in-200 shortfall"), "whole"),
            Column("profit_limit", t("Profit limit"), "whole"),
            Column("name", t("Treaty")),
            Column("cost", t("Its cost"), "whole"),
            Column("shortfall_1_in_200_after", t("Shortfall with it"), "whole"),
            Column("outcome", t("Against the limit")),
        ],
        t("All covers, after profit share and the schemes' own quota shares."),
    )


def _incidence_chart(published: Published, need: pd.DataFrame) -> list[Table]:
    """Incidence by age for the partner with the highest mean cost, among those with a fit."""
    t, bands = published.language, published.table("incidence_bands")
    fitted = need[need["partner"].isin(bands["partner"])]
    if fitted.empty:
        return []
    partner = fitted["partner"][fitted["mean_cost"].idxmax()]
    rates = {
        "fitted_rate": t("Fitted"),
        "crude_rate": t("Observed"),
        "stressed_rate": t("Stressed"),
    }
    series = (Column(*rate, "percent") for rate in rates.items())
    return [
        Chart(
            t("Disability incidence by age"),
            bands[bands["partner"] == partner].round({"age": 1}),
            [Column("age", t("Age"), "plain"), *series],
            t(
                "{partner}, which has the highest cost. The mart incidence_bands has the others.",
                partner=partner,
            ),
        )
    ]
