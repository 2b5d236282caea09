"""What is still unknown of a close's claims, and how well its rates and costs are known."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lossbook.accounts.outlook import Span, Unknown
from lossbook.close import Close
from lossbook.core.arrays import Bools, quotient
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.core.timescale import month_of
from lossbook.credibility.country import PRIOR_LOG_SD
from lossbook.credibility.year_effects import OTHER_VOLATILITY, USUAL_VOLATILITY, volatility
from lossbook.projection.totals import LOSS_RATIO_SPREAD, MIN_MONTHS
from lossbook.steps.reserves.claims import accepted_claims

_KEY = ["scheme_id", "cover"]
_FITTED = ["buhlmann_straub", "jewell", "hachemeister"]
#: The variance of the months paid on a claim, over their squared mean, until claims show it. It
#: weighs as much as `_PRIOR_CLAIMS`. A lump sum is taken to be paid in full.
_USUAL_DURATION_VARIANCE, _PRIOR_CLAIMS = 0.8, 20


def claim_risks(close: Close, spans: Sequence[Span]) -> tuple[pd.DataFrame, Unknown]:
    """A row per segment with claims still unknown, and those, as `draw_claims` takes them."""
    with close.viewing("spans", pd.DataFrame(spans)):
        by_span = close.query("outlook_spans")
    with close.viewing("unknown_claims", by_span):
        risks = close.query("outlook_risks", monthly=list(MONTHLY_COVERS))
    grid = pd.MultiIndex.from_product([risks["segment"], [span.first for span in spans]])
    by_span = by_span.set_index(["segment", "first"]).reindex(grid, fill_value=0.0)
    unknown = Unknown(
        *(np.array(by_span[name], float).reshape(-1, len(spans)) for name in Unknown._fields)
    )
    risks = risks.merge(_rate_errors(close), "left", _KEY).merge(_year_effects(close), "left")
    paid = _payout_variances(close, risks)
    risks["size_variance"] = risks["benefit_moment"] * (1 + paid["variance"]) - 1
    risks["open_error"] = np.sqrt(risks["open_squares"] * paid["variance"])
    # The mean cost is known as well as the claims show it, and the rate as the years do.
    of_years = risks["volatility"] ** 2 / risks["years"]
    risks["cover_error"] = np.sqrt(paid["variance"] / (paid["claims"] + _PRIOR_CLAIMS) + of_years)
    is_to_come = np.array([span.first > month_of(close.valuation_date) for span in spans])
    _fill_from_totals(close, risks, unknown, is_to_come)
    errors = ["scheme_error", "country_error", "cover_error", "volatility"]
    return risks.fillna(dict.fromkeys(errors, 0)), unknown


def _rate_errors(close: Close) -> pd.DataFrame:
    """By scheme and cover, the relative errors left in its credible frequency.

    With a spread `a` between schemes, its own has the variance (1 - Z) a. The mean that it leans on
    has a / sum of Z, which Bayes' rule weighs against the prior's. A country that leans more on the
    prior than that rule would is also out by the difference.
    """
    fits = close.read("credibility").query("model == 'buhlmann_straub'").reset_index(drop=True)
    used = fits[_KEY].merge(close.read("assumptions"), "left", _KEY)["multiplier"].to_numpy(float)
    settings, country = close.settings.credibility, fits.groupby(["country", "cover"])
    on_exposure = (fits["cover"] != "death") & (settings.measure == "frequency")
    weight = fits["exposure_years"].where(on_exposure, fits["expected_count"])
    claims = country["claim_count"].transform("sum").to_numpy(float)
    mean = quotient(
        claims, weight.groupby([fits["country"], fits["cover"]]).transform("sum").to_numpy()
    )
    spread = quotient(fits["between_variance"].to_numpy(float), mean**2, np.nan)
    spread = np.clip(np.nan_to_num(spread), settings.min_spread**2, settings.max_spread**2)
    z, country_z = fits["z"].to_numpy(float), fits["country_z"].to_numpy(float)
    of_mean = quotient(spread, country["z"].transform("sum").to_numpy(float))
    bayes = (country_z > 0) * PRIOR_LOG_SD**2 / (PRIOR_LOG_SD**2 + of_mean)
    # The country's own level and its prior, each over the blend of them.
    own = quotient(fits["credible"].to_numpy(float), fits["multiplier"].to_numpy(float), 1)
    prior = quotient(1 - country_z * own, 1 - country_z, own)
    leaning = (bayes - country_z) * (own - prior)
    shared = bayes**2 * (1 - z) ** 2 * of_mean + (1 - bayes) ** 2 * PRIOR_LOG_SD**2 + leaning**2
    # A standard or forced rate is also wrong by as much as it differs from the credible one.
    is_fitted = fits[_KEY].merge(close.read("assumptions"), "left", _KEY)["model"].isin(_FITTED)
    ignored = np.minimum(quotient(fits["multiplier"].to_numpy(float), used, 1) - 1, 1) ** 2
    return fits[_KEY].assign(
        scheme_error=np.sqrt((1 - z) * spread + ignored * ~is_fitted), country_error=np.sqrt(shared)
    )


def _year_effects(close: Close) -> pd.DataFrame:
    """By cover, its volatility, and the number of equal `years` that its experience is worth."""
    given = {str(cover): value for cover, value in close.settings.outlook.volatility.items()}
    years, rows = close.query("claims_by_year", years=close.settings.credibility.years), []
    for cover in sorted(set(close.read("segments")["cover"])):
        actual, expected = (
            years.loc[years["cover"] == cover, ["actual", "expected"]].to_numpy(float).T
        )
        seen = volatility(actual, expected, USUAL_VOLATILITY.get(cover, OTHER_VOLATILITY))
        rows.append(
            (
                cover,
                given.get(cover, seen),
                float(quotient(expected.sum() ** 2, expected @ expected, 1)),
            )
        )
    return pd.DataFrame(rows, columns=["cover", "volatility", "years"])


def _payout_variances(close: Close, risks: pd.DataFrame) -> pd.DataFrame:
    """By row of `risks`: its cover's `claims`, and the relative `variance` of cost over benefit."""
    claims = accepted_claims(close).merge(close.read("claim_reserves")[["claim_key", "reserve"]])
    claims = claims[(claims["benefit"] > 0) & ~claims["is_nil"]]
    paid = (claims["paid"] + claims["reserve"]) / claims["benefit"]

    def kind(rows: pd.DataFrame) -> pd.MultiIndex:
        limit = rows["max_benefit_months"].astype(float).fillna(0)
        return pd.MultiIndex.from_arrays([rows["cover"].astype(str), limit])

    alike = paid.set_axis(kind(claims)).groupby(level=[0, 1])
    squares = (alike.var() / alike.mean() ** 2 * alike.size()).reindex(kind(risks)).fillna(0)
    count = alike.size().reindex(kind(risks)).fillna(0)
    usual = _USUAL_DURATION_VARIANCE * risks["cover"].isin(MONTHLY_COVERS).to_numpy()
    variance = (squares + _PRIOR_CLAIMS * usual) / (count + _PRIOR_CLAIMS)
    of_cover = (
        risks["cover"].map(claims["cover"].astype(str).value_counts()).astype(float).fillna(0)
    )
    return pd.DataFrame({"variance": variance.to_numpy(float), "claims": of_cover})


def _fill_from_totals(
    close: Close, risks: pd.DataFrame, unknown: Unknown, is_to_come: Bools
) -> None:
    """A scheme known by its totals has as many equal claims as its months' swings imply."""
    months = close.query("swings_in_totals")
    for row in months.itertuples():
        own = (risks["scheme_id"] == row.scheme_id) & (risks["cover"] == row.cover)
        yearly = unknown.cost[own][:, is_to_come].sum()
        is_measured = row.months >= MIN_MONTHS and row.mean > 0
        size = max(row.variance / row.mean, row.mean / 1e6) if is_measured else yearly / 12
        unknown.claim_count[own] = quotient(unknown.cost[own], size)
        claims = row.months * row.mean / size if is_measured else 0
        risks.loc[own, ["size_variance", "country_error"]] = 0.0
        risks.loc[own, "scheme_error"] = (claims + LOSS_RATIO_SPREAD**-2) ** -0.5
