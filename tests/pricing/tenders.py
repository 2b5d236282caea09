"""A plain tender, and helpers to change it and to read its quote."""

NO_DEATHS = {"mortality": {"frequency": 0}, "lapse": 0}
#: A level 100,000 for five years, claimed at a flat 1% a year by lives that never leave.
PLAIN = {
    "loan_type": "none",
    "covers": ["critical_illness"],
    "assumptions": NO_DEATHS | {"covers": {"critical_illness": {"frequency": 0.01}}},
    "portfolio": {"entry_age": 40, "amount": 100_000, "term_months": 60, "synthetic_lives": 20_000},
    "sales": {"lives": 10},
}


def portfolio(tender, **changes):
    return {"portfolio": tender["portfolio"] | changes}


def ultimate(quote):
    return quote.horizons[quote.horizons["horizon"] == "ultimate"].set_index("tariff")
