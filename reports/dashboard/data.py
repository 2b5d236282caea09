"""The data embedded in the dashboard: sums for its scripts to filter, and small marts whole."""

from typing import Any

import numpy as np
import pandas as pd

from lossbook.accounts.ratios import FLOWS, costs, net_of_reinsurance, result
from reports.marts.reader import LEVELS, STEPS, Published

#: Fiscal years shown before and after that of the close, and months before and after the close.
YEARS = (-5, 3)
MONTHS = (-23, 12)
#: Above this many rows, flows are summed by quarter instead of by month; if still above, by year
#: and rounded to whole amounts.
MAX_FLOW_ROWS = 120_000
RESTATED_MONTHS = 12
_MARTS_EMBEDDED_WHOLE = [
    *("watchlist", "scenarios", "backtest", "experience", "mortality_validation"),
    *("loan_type_sources", "loan_type_validation", "loan_type_importances"),
    *("quality_findings", "row_accounting", "movements"),
    *("bulk_schemes", "projection_coverage", "outlook", "adjustments", "scheme_terms"),
]
_MORTALITY = [
    *("loan_type", "sex", "age", "deaths", "q", "current_q"),
    *("crude_q", "crude_q_lower", "crude_q_upper"),
]
_RESTATED = ["earned_premium", "claims_incurred", "first_earned_premium", "first_claims_incurred"]
_LEDGER_DECIMALS = {
    **dict.fromkeys(["extract_amount", "ledger_amount", "gap"], 2),
    **{"gap_in_book_currency": 0, "gap_ratio": 4, "explained_share": 3},
}


def dashboard_data(published: Published) -> dict[str, Any]:
    close, totals, previous = published.close, published.totals, published.previous_month
    t = published.language
    months_per_point, flows = _flows(published)
    decimals = 0 if months_per_point == 12 else 2
    ledger = published.table("reconciliation").drop(columns=["rejected_amount", "unexplained_gap"])
    bridge, restated = published.table("bridge_by_scheme"), _restated(published)
    steps = set(published.table("bridge")["step"])
    by_segment = {
        "flows": (flows, ["basis", "first", "ibnr", *FLOWS]),
        "previous": (totals[totals["is_previous"]], ["period", *FLOWS]),
        "bridge": (bridge, ["step", *FLOWS]),
        "priorYears": (published.table("prior_years"), ["step", *FLOWS]),
        "restated": (restated, ["month", *_RESTATED]),
    }
    segments = pd.concat(frame[LEVELS] for frame, _ in by_segment.values()).drop_duplicates()
    segments = segments.sort_values(LEVELS).assign(segment=np.arange(len(segments)))
    return {
        "close": {
            "month": published.month,
            "year": published.year,
            "yearEndMonth": published.year_end_month,
            "late": published.late_partners,
            "dateline": published.dateline,
            "currency": close["currency"],
            "profitable": close["profitable_below"],
            "unacceptable": close["unacceptable_above"],
            "previous": previous,
            "months": MONTHS,
            "monthsPerPoint": months_per_point,
        },
        "measures": _measures(),
        "periods": published.periods,
        "steps": [
            {"step": s, "name": t(name), "holds": t(holds)}
            for s, (name, holds) in STEPS.items()
            if s in steps
        ],
        "segments": segments,
        **{
            name: _rounded(frame.merge(segments, on=LEVELS)[["segment", *columns]], decimals)
            for name, (frame, columns) in by_segment.items()
        },
        "firstCloses": restated[["month", "first_close"]].drop_duplicates(),
        "booked": _rounded(_booked(published), decimals),
        "underwriting": _rounded(_underwriting_years(published), decimals),
        "budget": _rounded(
            published.table("budget_variance").query("line_type != 'unbudgeted'"), 2
        ),
        "stressed": _stressed(published, decimals),
        "assumptions": _rounded(_assumptions(published), 6),
        "reconciliation": ledger.round(_LEDGER_DECIMALS),
        "reserves": published.table("reserves").filter(
            ["scheme_id", "cover", "loan_type", "ibnr", "ibnr_adjustment"]
        ),
        "track_record": _rounded(
            published.table("track_record").drop(columns=["country", "partner"]), 0
        ),
        "mortality": published.table("mortality_tables").filter(_MORTALITY),
        "continuance": published.table("continuance_estimates"),
        **{name: _rounded(published.table(name), 6) for name in _MARTS_EMBEDDED_WHOLE},
    }


def _measures() -> dict[str, dict[str, dict[str, float]]]:
    """Gross and net, each measure as weights on the flows, so that no script repeats a formula."""
    one_of_each = pd.DataFrame(np.eye(len(FLOWS)), FLOWS, FLOWS)
    net = pd.DataFrame(net_of_reinsurance(one_of_each))
    return {
        side: flows[net.columns].assign(costs=costs(flows), result=result(flows)).to_dict()
        for side, flows in {"gross": one_of_each, "net": net}.items()
    }


def _rounded(frame: pd.DataFrame, decimals: int) -> pd.DataFrame:
    return frame.round(dict.fromkeys(frame.select_dtypes(float), decimals))


def _flows(published: Published) -> tuple[int, pd.DataFrame]:
    """The months per chart point, and the flows summed over spans of months.

    The spans add up to every period, year and point of the charts.
    """
    years = published.year_opens + 12 * np.arange(YEARS[0], YEARS[1] + 2)
    later = np.arange(years[0], years[-1])
    for step in (1, 3, 12):
        cuts = np.union1d(years, np.arange(MONTHS[0], MONTHS[1] + 2, step))
        first = cuts[np.searchsorted(cuts, later, side="right") - 1]
        spans = pd.DataFrame({"later": later, "first": first})
        flows = published.query("report_flows", spans=spans)
        if len(flows) <= MAX_FLOW_ROWS:
            break
    return step, flows


def _booked(published: Published) -> pd.DataFrame:
    rows = published.booked.drop(columns=["country", "partner", "product"])
    return rows[rows["year"] >= published.year + YEARS[0]]


def _underwriting_years(published: Published) -> pd.DataFrame:
    if not published.has("breakdowns"):
        return pd.DataFrame()
    return published.query("report_underwriting_years")


def _restated(published: Published) -> pd.DataFrame:
    """The rows of `restatements` for the latest months that an earlier close reported."""
    rows = published.table("restatements")
    rows = rows[rows["first_close"] < published.month]
    return rows[rows["month"].isin(rows["month"].drop_duplicates().nlargest(RESTATED_MONTHS))]


def _stressed(published: Published, decimals: int) -> pd.DataFrame:
    """Next year's flows by scheme and cover: central, and each other scenario's change from it."""
    rows = published.query("report_scenarios")
    central = rows[rows["scenario"] == "central"]
    others = pd.DataFrame({"scenario": rows["scenario"].unique()}).query("scenario != 'central'")
    taken_off = others.merge(
        central.drop(columns="scenario").assign(**-central[FLOWS]), how="cross"
    )
    changes = pd.concat([rows, taken_off]).groupby(["scenario", "scheme_id", "cover"]).sum()
    changes = changes.astype(float).round(decimals)
    return changes[changes.any(axis=1)].reset_index()


def _assumptions(published: Published) -> pd.DataFrame:
    """Each scheme and cover's frequencies, with the credibility of the model that was selected."""
    key = ["scheme_id", "cover"]
    weights = published.table("credibility").query("selected")[[*key, "z", "country_z"]]
    columns = ["partner", "exposure_years", "claim_count", "expected_count", "multiplier"]
    columns += ["standard_frequency", "observed_frequency", "chosen_frequency", "model"]
    return published.table("assumptions")[key + columns].merge(weights, on=key, how="left")
