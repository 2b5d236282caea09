"""A book worked by hand over a year end. Every policy starts on 1 November 2025.

Finauto's schemes, each month:

| Scheme | Earns     | Commission | Broker | Expenses | Leaves | Profit share                    |
|--------|-----------|------------|--------|----------|--------|---------------------------------|
| A1     | 1,000     | 20%        | 5%     | 10%      | 650    | pool Auto: 50%, 40% in February |
| A2     | 500       | 20%        |        | 10%      | 350    | the same                        |
| S1     | SEK 1,000 | 30%        |        |          | 700    | 25%                             |

S1 has a single premium of SEK 24,000 for two years. The krona is at 0.1, and 0.125 from January.
A claim of 3,000 on A1 in December is one third paid then, and the rest in January. January also
brings two claims of 2025: 600 on A2, which stays open, and SEK 400 on S1, paid.
"""

from dataclasses import replace

from lossbook.book import Book
from lossbook.close.opening import open_close
from orchestration.run.graph import asset_graph, parents_from_tables
from reports.marts.publication import publish
from tests.books import in_order, materialise, write_book
from tests.conftest import closed_once

MONTHS = DECEMBER, JANUARY, FEBRUARY = "2025-12", "2026-01", "2026-02"
#: It is late in February. Its name would be markup in a page, and a formula in a workbook.
ZEBRA = "=Zebra</script>/.."
SETTINGS = {
    "name": "Creditor Europe",
    "assumptions": {"basis": "standard"},
    "quality": {"history": {}},
    "accounts": {"carry_losses_forward": True},
    "fx": {"SEK": {"2025-01": 0.1, "2026-01": 0.125}},
}
COVER = {"cover": "critical_illness"}
_POOLED = {"profit_share_pool": "Auto", "commission_rate": 0.2, "expense_rate": 0.1}
_SCHEMES = {
    "A1": _POOLED | {"profit_share_rate": 0.5, "broker_commission_rate": 0.05, "quota_share": 0.37},
    "A2": _POOLED | {"profit_share_rate": 0.5},
    "S1": {
        "currency": "SEK",
        "commission_rate": 0.3,
        "profit_share_rate": 0.25,
        "earning_rule": 12,
    },
    "ZZ9": {"partner": ZEBRA, "commission_rate": 0.1, "expense_rate": 0.07},
}
_PREMIUMS = {"A1": 1000, "A2": 500, "S1": 24_000, "ZZ9": 7777}


def closed_book(tmp_path_factory):
    """The book with its three closes, which the tests share. Copy it before changing it."""
    return closed_once(
        tmp_path_factory, "statements", lambda at: [close_month(Book(at), m) for m in MONTHS]
    )


def close_month(book, month, **changes):
    """Close and publish a month, with only the assets that a statement needs.

    `changes` are to the terms, by scheme.
    """
    schemes = [
        COVER | {"scheme_id": name, "partner": "Finauto"} | terms | changes.get(name, {})
        for name, terms in _SCHEMES.items()
    ]
    schemes += [row | {"valid_from": "2026-02-01", "profit_share_rate": 0.4} for row in schemes[:2]]
    policies = [
        COVER
        | {"policy_id": name, "scheme_id": name, "start_date": "2025-11-01", "premium": premium}
        | {"premium_type": "single" if name == "S1" else "monthly"}
        for name, premium in _PREMIUMS.items()
        if name != "ZZ9" or month < FEBRUARY
    ]
    claims = [("A1", "2025-12-10", 1000, 2000)]
    if month > DECEMBER:
        claims = [
            ("A1", "2025-12-10", 3000, 0),
            ("A2", "2025-11-20", 0, 600),
            ("S1", "2025-12-05", 400, 0),
        ]
    claims = [
        COVER
        | {"claim_id": name, "policy_id": name, "event_date": day, "paid": paid, "reserve": reserve}
        | {"status": "open" if reserve else "closed"}
        for name, day, paid, reserve in claims
    ]
    write_book(book.root, SETTINGS, month, schemes=schemes, policies=policies, claims=claims)
    graph = asset_graph()
    needs = replace(graph, parents=parents_from_tables(graph.reads, graph.writes))
    with open_close(book, month) as close:
        for name in in_order({"partner_accounts", *needs.ancestors("partner_accounts")}):
            materialise(close, name)
        publish(close)
