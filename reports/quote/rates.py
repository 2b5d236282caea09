"""A quote's rate grids."""

import pandas as pd

from lossbook.core.codes import PREMIUM_MONTHS
from lossbook.pricing import Quote
from reports.layout import Chart, Column, Section, Table
from reports.quote.labels import chart_series, columns, proposed, readable, words

_GRIDS = {
    "commercial_rate": "Commercial rates",
    "rate_with_tax": "Rates with tax",
    "pure_rate": "Pure rates",
}
_APPLIES_TO = {
    "initial_amount": "of the initial amount insured, by entry age",
    "outstanding_balance": "of the balance insured, by entry age",
    "attained_age": "of the balance insured, by the age reached at the policy's last anniversary",
}
_AGE = Column("age", "Age", "plain")
_EVERY_TERM = "Any term"
#: A line chart cannot tell more series apart.
_MOST_LINES = 6


def rates_section(quote: Quote, *, every_rate: bool) -> Section:
    """Periodic rates are shown for a year, as tenders quote them."""
    months = quote.tariffs.set_index("tariff")["premium_type"].map(PREMIUM_MONTHS)
    a_year = quote.rates["tariff"].map(12 / months.replace(0, 12))
    rates = readable(quote.rates).assign(**{key: quote.rates[key] * a_year for key in _GRIDS})
    rates["term_months"] = (rates["term_months"].astype("string") + " months").fillna(_EVERY_TERM)
    criteria = list(rates.columns[2 : rates.columns.get_loc("age")])

    premium = quote.tender.premium
    if premium.type == "single":
        lead = f"A single premium is a share {_APPLIES_TO[premium.basis]}."
    else:
        count = 12 // PREMIUM_MONTHS[premium.type]
        lead = f"Rates are a yearly share {_APPLIES_TO[premium.basis]}"
        often = premium.type.replace("_", "-")
        lead += f": divide by {count} for a {often} instalment." if count > 1 else "."
    if every_rate:
        note = "Yearly, or once for a single premium. Tariffs' terms gives what they apply to."
        grids = [_grid(rates, ["tariff", "cover"], criteria, key, note) for key in _GRIDS]
    else:
        note = "The proposed tariff. The workbook has every tariff, with pure rates and tax."
        grids = [_grid(proposed(rates), ["cover"], criteria, "commercial_rate", note)]
    return Section("Rates", lead, [*_charts(proposed(rates), criteria), *grids])


def _grid(rates: pd.DataFrame, keys: list[str], criteria: list[str], rate: str, note: str) -> Table:
    index = [*keys, *criteria, "age"]
    terms = _in_order(rates["term_months"])
    wide = rates.pivot_table(rate, index, "term_months", sort=False).reindex(columns=terms)
    shown = [*columns(*keys), *(Column(name, words(name)) for name in criteria), _AGE]
    return Table(
        _GRIDS[rate], wide.reset_index(), shown + [Column(t, t, "rate") for t in terms], note
    )


def _charts(rates: pd.DataFrame, criteria: list[str]) -> list[Chart]:
    first = rates.iloc[0]
    rates = rates[(rates[criteria] == first[criteria]).all(axis="columns")]
    who = "".join(f", {name.replace('_', ' ')} {first[name]}" for name in criteria)
    terms = _in_order(rates["term_months"])
    middle = terms[len(terms) // 2]
    lines = rates[rates["term_months"].isin(terms[:: -(-len(terms) // _MOST_LINES)])]
    total = lines.groupby(["term_months", "age"], sort=False)["commercial_rate"].sum().reset_index()
    by_cover = rates[rates["term_months"] == middle]
    return [
        Chart(
            "Rate by age and term",
            *chart_series(total, _AGE, "term_months", "commercial_rate", "rate"),
            f"All covers, before tax{who}.",
        ),
        Chart(
            "Rate by age and cover",
            *chart_series(by_cover, _AGE, "cover", "commercial_rate", "rate"),
            f"{middle}, before tax{who}.",
        ),
    ]


def _in_order(terms: pd.Series) -> list[str]:
    return sorted(terms.unique(), key=lambda t: (t == _EVERY_TERM, len(t), t))
