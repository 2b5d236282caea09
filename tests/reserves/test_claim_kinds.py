"""Relapses, pending and declined claims, and claims that end cover, over two closes."""

import pytest

from lossbook.steps.projection.explain import explain
from lossbook.steps.reserves.claims import accepted_claims, claims_by_segment, spells
from tests.books import MONTH, keep_as_finished, materialise, worked, write_book

AUGUST = "2025-08"
SETTINGS = {
    # A mean as long as the limit means that no claim ends before it.
    "assumptions": {"basis": "standard", "covers": {"disability": {"claim_months": 8}}},
    "reserving": {"ibnr": "none"},
    "new_business": {"years": 0},
    "deliveries": {"Bank": {"policies": "full", "claims": "changes"}, "Other": "in_force"},
    "quality": {"history": {"Bank": "complete"}},
}
SICK = {"cover": "disability"}
TERMS = SICK | {"deferred_days": 30, "max_benefit_months": 8, "relapse_days": 60}
PTIA = {"cover": "permanent_disability"}
MONTHLY = ["chain", "late", "short", "undated", "declined", "overpaid"]
DEATHS = {"ended": "insured", "pending": "insured", "silent": ""}


def claim(scheme, number, event, end="", status="closed", paid=0, **more):
    keys = {"claim_id": f"{scheme}{number}", "policy_id": scheme, "scheme_id": scheme}
    dates = {"event_date": event, "reported_date": event, "end_date": end}
    return SICK | keys | dates | {"status": status, "paid": paid} | more


def death(scheme, status, paid):
    return claim(scheme, 1, "2025-06-10", status=status, paid=paid, cover="death")


CLAIMS = {
    AUGUST: [
        # 120 days, then 60 more after 60: the last day on which it is a relapse.
        claim("chain", 1, "2024-12-02", "2025-03-31", paid=2700),
        claim("chain", 2, "2025-05-30", "2025-07-28", paid=1800),
        claim("late", 1, "2025-04-03", "2025-07-01", paid=1800),
        claim("short", 1, "2025-07-01", "2025-07-20"),
        claim("undated", 1, "2025-01-01", paid=900),
        claim("declined", 1, "2025-06-01", status="open", paid=900, reserve=1000),
        claim("overpaid", 1, "2025-01-01", "2025-08-28", paid=6300),
        death("ended", "closed", 10_000),
        death("pending", "En attente", 0),
        death("silent", "closed", 10_000),
    ],
    MONTH: [
        claim("chain", 3, "2025-09-01", status="pending"),
        claim("late", 2, "2025-08-31", status="open"),
        claim("short", 2, "2025-09-01", status="open"),
        claim("undated", 2, "2025-09-01", status="open", reserve=100),
        claim("declined", 1, "2025-06-01", status="declined", paid=900, reserve=1000),
        claim("overpaid", 2, "2025-09-01", status="open", reserve=5400),
        claim("left", 1, "2025-09-25", paid=10_000, **PTIA),
    ],
}


def deliver(folder, month):
    schemes = [TERMS | {"scheme_id": name} for name in MONTHLY]
    schemes += [{"scheme_id": name, "claim_ends": ends} for name, ends in DEATHS.items()]
    other = {"scheme_id": "left", "partner": "Other"}
    schemes += [other, other | PTIA | {"claim_ends": "insured"}]
    policies = [
        {"policy_id": s["scheme_id"], "scheme_id": s["scheme_id"], "cover": s.get("cover", "death")}
        | {"start_date": "2024-01-01", "term_months": 60}
        | ({"benefit_amount": 900} if s["scheme_id"] in MONTHLY else {})
        for s in schemes
        if month == AUGUST or s["scheme_id"] != "left"
    ]
    policies.append({"policy_id": "stays", "scheme_id": "left"})
    extracts = {"schemes": schemes, "policies": policies, "claims": CLAIMS[month]}
    if month == MONTH:
        line = {"period": MONTH, "account": "claims_paid", "scheme_id": "declined", "amount": 0}
        extracts["ledger"] = [line]
    return write_book(folder, SETTINGS, month, **extracts)


@pytest.fixture(scope="module")
def closes(tmp_path_factory):
    """August's findings, and September's close."""
    folder = tmp_path_factory.mktemp("claims")
    with worked(deliver(folder, AUGUST), "reserves", AUGUST) as august:
        materialise(august, "reconciliation")
        findings = august.read("quality_findings").set_index("rule")
        keep_as_finished(august)
    with worked(deliver(folder, MONTH), "performance") as september:
        yield findings, september


def actuals(close, scheme):
    return close.execute(
        "SELECT strftime(month, '%Y-%m'), sum(claim_count), round(sum(claims_incurred)) "
        "FROM performance WHERE basis = 'actual' AND scheme_id = $scheme "
        "AND (claim_count <> 0 OR claims_incurred <> 0) GROUP BY ALL ORDER BY ALL",
        scheme=scheme,
    ).fetchall()


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        ("chain", [("2024-12", 1, 8 * 900)]),
        ("late", [("2025-04", 1, 1800), ("2025-08", 1, 8 * 900)]),
        ("short", [("2025-07", 1, 8 * 900)]),
        ("undated", [("2025-01", 1, 900), ("2025-09", 1, 100)]),
        ("declined", [("2025-06", 0, 900)]),
        ("pending", [("2025-06", 1, 10_000)]),
    ],
)
def test_a_claim_and_its_relapses_count_once_and_a_declined_one_only_costs(
    closes, scheme, expected
):
    assert actuals(closes[1], scheme) == expected


def test_relapses_and_declined_claims_are_not_new_experience(closes):
    close = closes[1]
    counted = "SELECT sum(claim_count) FROM assumptions WHERE cover = 'disability'"
    assert close.value(counted) == 7
    reported = "SELECT sum(reported_count) FROM reporting_triangle WHERE cover = 'disability'"
    assert close.value(reported) == 7
    _, claims = claims_by_segment(close, accepted_claims(close))
    chain = spells(claims[claims["event_date"] == "2024-12-02"])
    assert chain[["entry", "exit", "ended"]].to_numpy().tolist() == [[30, 120 + 60 + 30, False]]


def test_explain_and_the_ledger_keep_what_a_declined_claim_was_paid(closes):
    close = closes[1]
    [explained] = explain(close, "declined")
    assert explained.facts["claims_to_date"] == 900
    materialise(close, "reconciliation")
    history = "SELECT paid, reserve_change FROM claim_history WHERE scheme_id = 'declined'"
    assert close.execute(f"{history} ORDER BY to_month").fetchall() == [(900, 1000), (0, -1000)]


def test_doubtful_relapses_are_reported(closes):
    found = closes[1].read("quality_findings").set_index("rule")
    assert "1 claim of undated" in found["message"]["relapse_unknown"]
    assert found["amount"]["relapse_past_limit"] == 6300 + 5400 - 8 * 900


def test_a_death_whose_cover_runs_on_is_reported_once(closes):
    august, september = closes
    assert august["row_count"]["dead_but_in_force"] == 2  # pending and silent, but not ended
    assert "cover_runs_on" not in august.index
    # The claim is not sent again, so no rule on rows sees it.
    found = september.read("quality_findings").set_index("rule")
    assert "1 claim of silent" in found["message"]["cover_runs_on"]


def test_a_claim_ends_the_covers_that_left_the_file_and_a_pending_one_ends_none(closes):
    exits = closes[1].execute(
        "SELECT policy_id, exit_date::VARCHAR, exit_reason FROM policies "
        "WHERE exit_date NOT NULL ORDER BY ALL"
    )
    left = ("left", "2025-09-25", "claim")
    assert exits.fetchall() == [("ended", "2025-06-10", "death"), left, left]
