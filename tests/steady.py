"""Steady books whose right answers are known: the same claims every month, on covers that stay."""

import pandas as pd

from tests.books import write_book

CLOSE = "2025-12"
COVER = "critical_illness"
#: Nobody dies or lapses, and no more is sold.
STILL = {
    "assumptions": {"lapse": [0], "mortality": {"usage": 0}, "covers": {COVER: {"frequency": 0.2}}},
    "new_business": {"years": 0},
}


def covers(scheme="S1", count=300, **changes):
    """They pay 500 a month for a benefit of 10,000: five claims a month are a third of that."""
    usual = {"scheme_id": scheme, "cover": COVER, "start_date": "2022-01-01", "term_months": 240}
    usual |= {"premium": 500, "benefit_amount": 10_000}
    return [usual | {"policy_id": f"{scheme}-{n}"} | changes for n in range(count)]


def claims(scheme="S1", each_month=5, delay=0, first="2022-01", last=CLOSE, at=CLOSE, **changes):
    """Those reported by the close `at`, each `delay` months after the month of its event."""
    return [
        {
            "claim_id": f"{scheme}-{month}-{n}",
            "policy_id": f"{scheme}-{(month.ordinal * each_month + n) % 299}",
            "cover": COVER,
            "event_date": f"{month}-15",
            "reported_date": f"{month + delay}-15",
            "status": "closed",
        }
        | changes
        for month in pd.period_range(first, last, freq="M")
        for n in range(each_month)
        if month + delay <= pd.Period(at)
    ]


def steady_book(folder, policies, claims, settings=None, month=CLOSE, **terms):
    """Each scheme is its own partner's, and its history is complete."""
    names = sorted({policy["scheme_id"] for policy in policies})
    cover = policies[0]["cover"]
    schemes = [{"scheme_id": name, "partner": name, "cover": cover} | terms for name in names]
    complete = {"quality": {"history": dict.fromkeys(names, "complete")}}
    settings = STILL | complete | (settings or {})
    return write_book(folder, settings, month, schemes=schemes, policies=policies, claims=claims)


def by_scheme(close, table, column):
    return close.read(table).groupby("scheme_id")[column].sum().to_dict()


def total(close, column, where):
    return close.value(f"SELECT sum({column}) FROM performance WHERE {where}")


def said(close, rule):
    """The messages of one rule."""
    return " ".join(close.read("quality_findings").query("rule == @rule")["message"])
