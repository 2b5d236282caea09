"""Three closes of a book with a lender for each event, worked by hand.

Unless it says otherwise, a policy pays 10 a month from 1 January 2025.
"""

from datetime import date
from types import SimpleNamespace

import pytest

from tests.books import keep_as_finished, materialise, worked, write_book

JULY, AUGUST, OCTOBER = "2025-07", "2025-08", "2025-10"
SICK = {"cover": "disability", "benefit_amount": 300}
ANNUAL = {"premium_type": "annual", "premium": 120, "start_date": "2024-10-01", "term_months": 36}
LOAN = {"benefit_amount": "", "loan_amount": 2400, "loan_rate": 0, "loan_term_months": 24}
ON_BALANCE = LOAN | {"premium": 24}
OPEN = {"cover": "disability", "status": "open", "reported_date": "2025-06-10", "paid": 100}

#: By scheme: its delivery, then its policy rows in July, August and October. None is no file.
POLICIES = {
    "annual": ("full", [ANNUAL], [ANNUAL | {"premium": 240}], [ANNUAL | {"premium": 240}]),
    "refunded": ("changes", [ANNUAL], [ANNUAL | {"premium": 240, "exit_date": "2025-08-31"}], []),
    "two rows": ("full", *[[{}, {"premium": 20, "valid_from": "2025-04-01"}]] * 3),
    "redated": ("changes", [{}], [{"premium": 20}], [{"premium": 20, "valid_from": "2025-03-01"}]),
    "notice": ("changes", [{"exit_date": "2025-09-30"}], [], []),
    "renewed": ("full", [{"term_months": 7}], *[[{"start_date": "2025-08-01", "premium": 15}]] * 2),
    "bad row": ("full", [{}], [{"premium": -1}], [{}]),
    "repaid": ("full", [ON_BALANCE], *[[ON_BALANCE | {"loan_amount": 850}]] * 2),
    "current": ("full", *[[ON_BALANCE | {"premium": now}] for now in (18, 17, 15)]),
    "benefit": ("full", [SICK], *[[SICK | {"benefit_amount": 600}]] * 2),
    "died": ("in_force", [{}, {"policy_id": "stays"}], *[[{"policy_id": "stays"}]] * 2),
    "skipped": ("in_force", *[[{}, {"policy_id": "stays"}]] * 2, [{"policy_id": "stays"}]),
    "late": ("full", [SICK], [], []),
    "ended": ("full", [{}], [{}], []),
    "old code": ("in_force", [{}, {"policy_id": "gone"}], [{}], []),
    "new code": ("in_force", [], [], [{}]),
    "renumbered": ("changes", [{"insured_id": "u"}], [{"insured_id": "v"}], []),
    "announced": ("full", [{}], *[[{"premium": 20, "valid_from": "2025-12-01"}]] * 2),
    "krona": ("changes", [{}], [], [{"premium": 10}]),
}
LUMP_SUM = {"status": "open", "paid": 0, "reserve": 700}
CLAIMS = {
    "benefit": [[OPEN | {"end_date": "2025-07-09", "paid": 0}]] * 3,
    "died": ([], [], [{"event_date": "2025-08-03", "reported_date": "2025-10-02"}]),
    "skipped": (
        [LUMP_SUM | {"policy_id": "unseen"}],
        [LUMP_SUM | {"claim_id": "C2", "policy_id": "unseen too"}],
        [],
    ),
    "late": ([OPEN | {"reserve": 500}], [], []),
    "krona": ([{"paid": 100}], [{"paid": 250}], []),
}
PAYMENTS = (
    [{"amount": 100, "payment_date": "2025-07-01"}],
    [{"amount": 150, "payment_date": "2025-08-01"}],
    [],
)
TOTAL = {"scheme_id": "totals", "written_premium": 1000, "claims_paid": 300}
TOTALS = (
    [
        {"scheme_id": "totals", "period": "2025-06", "unearned_premium": 400, "claim_reserves": 50},
        TOTAL | {"period": JULY, "unearned_premium": 500},
    ],
    [TOTAL | {"period": AUGUST, "refunds": 100, "claim_reserves": 250}],
    [],
)
#: A scheme that changes its code in August, when its partner ends.
BULK = {"period": JULY, "written_premium": 100, "unearned_premium": 60}
RECODED = (
    [BULK | {"scheme_id": "T1"}],
    [BULK | {"scheme_id": "T2"}, BULK | {"scheme_id": "T2", "period": AUGUST}],
    [],
)
SETTINGS = {
    "assumptions": {"basis": "standard", "lapse": [0], "mortality": {"frequency": 0}},
    "fx": {"SEK": {JULY: 0.1, AUGUST: 0.2}},
    "premiums": {"current": ["current"]},
    "reserving": {"prior_loss_ratio": {"disability": 0.5}},
    "deliveries": {name: kind for name, (kind, *_) in POLICIES.items() if name != "new code"}
    | {"ended": {"policies": "full", "ended": AUGUST}},
}


def deliver(folder, n, month):
    terms = {
        "krona": {"currency": "SEK"},
        "new code": {"partner": "old code"},
        **{name: {"partner": "ended"} for name in ("T1", "T2")},
        **{name: {"cover": "disability"} for name in ("benefit", "late")},
        **{name: {"premium_basis": "outstanding_balance"} for name in ("repaid", "current")},
    }
    left_out = {"late", "old code"} if month == OCTOBER else {"new code"}
    extracts = {
        "schemes": [
            {"scheme_id": name, "partner": name} | terms.get(name, {})
            for name in [*POLICIES, "totals", "T1" if month == JULY else "T2"]
            if name not in left_out
        ],
        "policies": [{"scheme_id": s} | row for s, rows in POLICIES.items() for row in rows[n + 1]],
        "claims": [{"scheme_id": s} | row for s, rows in CLAIMS.items() for row in rows[n]],
        "payments": [{"claim_id": "C1", "scheme_id": "krona"} | row for row in PAYMENTS[n]],
        "totals": TOTALS[n] + RECODED[n],
    }
    return write_book(folder, SETTINGS, month, **{k: rows for k, rows in extracts.items() if rows})


@pytest.fixture(scope="module")
def closes(tmp_path_factory):
    folder, closes = tmp_path_factory.mktemp("deliveries"), {}
    tables = (
        "performance",
        "booked",
        "deliveries",
        "reserves",
        "claims",
        "payments",
        "bridge_by_scheme",
    )
    for n, month in enumerate((JULY, AUGUST, OCTOBER)):
        with worked(deliver(folder, n, month), "booked", month) as close:
            materialise(close, "bridge")
            found = {table: close.read(table) for table in (*tables, "quality_findings")}
            closes[month] = SimpleNamespace(**found)
            assert "blocking" not in set(found["quality_findings"]["severity"])
            keep_as_finished(close)
    return closes


def by_month(close, scheme, measure="earned_premium", basis="actual"):
    rows = close.performance.query("scheme_id == @scheme and basis == @basis")
    return rows.groupby(rows["month"].dt.strftime("%Y-%m"))[measure].sum()


@pytest.mark.parametrize(
    ("scheme", "earned"),
    [
        ("annual", 120 + 20),
        ("refunded", 110),
        ("two rows", 3 * 10 + 7 * 20),
        ("redated", 2 * 10 + 8 * 20),
        ("notice", 90),
        ("renewed", 70 + 3 * 15),
        ("bad row", 100),
        # 1% of the balance: 2,400 less 100 a month, then 850 over the 17 months left.
        ("repaid", sum(range(18, 25)) + 8.5 + 8 + 7.5),
        ("current", sum(range(15, 25))),
        ("died", 100 + 80),
        # It lapses on 1 October, the middle day of the two months.
        ("skipped", 100 + 90 + 1 / 3),
        ("late", 100),
        ("ended", 80),
        ("new code", 100 + 75),
        ("old code", 0),
        ("renumbered", 100),
        ("announced", 100),
        ("T1", 0),
        ("T2", 40 + 100),
        ("krona", 7 * 1 + 3 * 2),
    ],
)
def test_earned_premium_to_october(closes, scheme, earned):
    assert by_month(closes[OCTOBER], scheme).sum() == pytest.approx(earned)
    booked = closes[OCTOBER].booked.query("scheme_id == @scheme")
    assert booked["earned_premium"].sum() == pytest.approx(earned)


def test_an_instalment_already_due_runs_off_and_is_refunded_at_its_old_amount(closes):
    coming = by_month(closes[AUGUST], "annual", basis="run_off")
    assert coming[:3].tolist() == pytest.approx([10, 20, 20])
    assert by_month(closes[AUGUST], "refunded", "refunds").sum() == pytest.approx(10)


def test_a_rejected_row_leaves_the_cover_as_it_was_known(closes):
    assert by_month(closes[AUGUST], "bad row").sum() == pytest.approx(80)


def test_a_claim_takes_the_benefit_of_the_day_of_its_event(closes):
    reserves = closes[OCTOBER].reserves.set_index("scheme_id")
    assert reserves.loc["benefit", "estimated_reserve"] == pytest.approx(300)


def test_a_death_reported_later_replaces_an_assumed_lapse(closes):
    assert by_month(closes[AUGUST], "died", "refunds").sum() == pytest.approx(5)
    assert by_month(closes[OCTOBER], "died", "refunds").sum() == 0


def test_an_open_lump_sum_that_leaves_the_file_is_paid(closes):
    claims = closes[AUGUST].claims.query("scheme_id == 'skipped'")
    assert claims[["status", "paid", "reserve"]].to_numpy().tolist() == [
        ["closed", 700, 0],
        ["open", 0, 700],
    ]
    reported = by_month(closes[OCTOBER], "skipped", "claims_incurred") - by_month(
        closes[OCTOBER], "skipped", "ibnr"
    )
    assert reported.sum() == pytest.approx(1400)


def test_a_late_partner_keeps_its_reserves_and_its_claims_since_are_ibnr(closes):
    october = closes[OCTOBER]
    late = october.deliveries.set_index("scheme_id").loc["late"]
    assert (late["is_estimated"], late["claims_known_to"].date()) == (True, date(2025, 7, 31))
    assert october.reserves.set_index("scheme_id").loc["late", "given_reserve"] == 500
    assert by_month(october, "late", "ibnr")[AUGUST:].tolist() == pytest.approx([5, 5, 5])


def test_an_ended_partner_has_no_future_and_is_not_late(closes):
    rows = closes[OCTOBER].performance.query("partner == 'ended'")
    assert (set(rows["basis"]), rows["is_estimated"].any()) == ({"actual"}, False)
    assert by_month(closes[OCTOBER], "T2", "refunds")[AUGUST] == 60


def test_neither_a_migration_nor_an_announced_change_is_a_correction_in_the_bridge(closes):
    steps = closes[OCTOBER].bridge_by_scheme
    assert "old code" not in set(steps["scheme_id"])
    corrections = steps.query(
        "step == 'data_corrections' and scheme_id in ('new code', 'announced')"
    )
    assert corrections["earned_premium"].abs().sum() == pytest.approx(0, abs=1e-6)
    closing = steps.query("step == 'closing' and scheme_id == 'announced'")
    assert closing["earned_premium"].sum() == pytest.approx(11 * 10 + 20)


def test_payments_are_kept_and_revalued(closes):
    assert closes[OCTOBER].payments["amount"].tolist() == pytest.approx([20, 30])


def test_totals_open_on_their_balances_and_late_months_are_estimated(closes):
    october = closes[OCTOBER]
    assert by_month(october, "totals")[JULY:].tolist() == pytest.approx([900] * 4)
    claims, ibnr = (by_month(october, "totals", m)[JULY:] for m in ("claims_incurred", "ibnr"))
    assert (claims - ibnr).tolist() == pytest.approx([300, 500, 0, 0])
    assert ibnr[OCTOBER] > 0
    [warning] = october.quality_findings.query("rule == 'totals_without_opening'")["message"]
    assert warning.startswith("The totals of T2 give")
