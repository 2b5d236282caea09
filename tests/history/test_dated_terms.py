"""Terms and exchange rates with effective dates, and `booked`, over three closes of one book.

Each scheme is one situation, worked by hand. Unless it says otherwise it has one cover that pays
1,000 a month from 1 January 2025, and nobody dies or lapses.
"""

import pytest

from orchestration.cli import main
from tests.books import query, write_book

NOVEMBER, DECEMBER, JANUARY = MONTHS = "2025-11", "2025-12", "2026-01"
SETTINGS = {
    "fx": {"SEK": {"2025-03": 0.09, "2025-12": 0.08, "2026-01": 0.1, "2026-06": 0.5}},
    "assumptions": {
        "basis": "standard",
        "lapse": [0],
        "mortality": {"frequency": 0},
        "covers": {"disability": {"frequency": 0}},
    },
    "reserving": {"ibnr": "none"},
    "quality": {"history": {"Bank": "complete", "Svea": "complete"}},
    "new_business": {"years": 1, "growth": 0},
    "studies": {"value": {"paths": 100, "max_paths": 100, "tax_rate": 0, "investment_yield": 0}},
    "accounts": {"discount": 0},
}


def extracts(month):
    january = month == JANUARY
    schemes = {
        "RENEGOTIATED": [{"commission_rate": 0.3, "profit_share_rate": 0.5}]
        + [{"commission_rate": 0.4, "profit_share_rate": 0.8, "valid_from": "2026-01-01"}]
        * january,
        "MID_MONTH": [{"commission_rate": 0}, {"commission_rate": 0.3, "valid_from": "2025-11-21"}],
        "INHERITED": [
            {"profit_share_rate": 0.5},
            {"profit_share_rate": 0.8, "valid_from": "2025-07-01"},
        ],
        "KEPT": [
            {"profit_share_rate": 0.5},
            {"profit_share_rate": 0.8, "valid_from": "2025-07-01"},
        ],
        "COHORT": [
            {"quota_share": 0.5},
            {"quota_share": 0.2, "valid_from": "2025-01-01", "applies_to": "new_business"},
            {"quota_share": 0.1, "valid_from": "2026-03-01", "applies_to": "new_business"},
        ],
        "RULE": [{"earning_rule": 12}, {"earning_rule": 78, "valid_from": "2025-06-01"}],
        "UNDATED": [{"commission_rate": 0.25 if january else 0.2}],
        "REOPENED": [{"profit_share_rate": 0.5}],
        "KRONA": [{"currency": "SEK", "partner": "Svea", "profit_share_rate": 0.5}],
    }
    single = {"premium_type": "single", "premium": 780, "term_months": 12}
    policies = {name: [{}] for name in schemes} | {
        "COHORT": [
            {"start_date": "2024-01-01", "term_months": 36},
            {"start_date": "2025-02-01"},
            {"start_date": "2025-04-01"},
        ],
        "RULE": [single | {"start_date": "2025-05-01"}, single | {"start_date": "2025-07-01"}],
    }
    claims = {
        "INHERITED": ("2025-03-10", 8000),
        "KEPT": ("2025-09-10", 7000),
        "COHORT": ("2025-06-10", 3000),
        "REOPENED": ("2025-06-10", 12_000 if january else 2000),
        "KRONA": ("2025-12-10", 5000 if month >= DECEMBER else None),
    }
    cover = {"cover": "disability"}
    return {
        "schemes": [cover | {"scheme_id": s} | row for s, rows in schemes.items() for row in rows],
        "policies": [
            cover | {"scheme_id": s, "policy_id": f"{s}{n}", "premium": 1000} | row
            for s, rows in policies.items()
            for n, row in enumerate(rows)
        ],
        "claims": [
            cover
            | {"claim_id": s, "policy_id": f"{s}0", "event_date": day, "paid": paid, "reserve": 0}
            for s, (day, paid) in claims.items()
            if paid
        ],
        "ledger": [
            {
                "period": "2025",
                "account": "earned_premium",
                "scheme_id": "KRONA",
                "amount": 1070,
                "currency": "EUR",
            },
            {
                "period": "2025",
                "account": "written_premium",
                "scheme_id": "KRONA",
                "amount": 12_000,
                "currency": "SEK",
            },
            {"period": "2025", "account": "commission", "scheme_id": "MID_MONTH", "amount": 400},
        ],
    }


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dated")
    for month in MONTHS:
        book = write_book(folder, SETTINGS, month, **extracts(month))
    assert main(["run", str(folder), "--from", NOVEMBER]) == 0
    return book


def total(book, measure, scheme, where, mart="performance", close=JANUARY):
    rows = f"{mart} WHERE close_month = ? AND scheme_id = ? AND {where}"
    sql = f"SELECT coalesce(sum({measure}), 0) FROM {rows}"
    return query(book, sql, close, scheme).iloc[0, 0]


IN_2025, IN_JANUARY, IN_FEBRUARY = (
    "year(month) = 2025",
    "month = '2026-01-01'",
    "month = '2026-02-01'",
)


@pytest.mark.parametrize(
    ("scheme", "measure", "where", "expected"),
    [
        # New terms from January leave 2025 alone, and run on in the projection.
        ("RENEGOTIATED", "commission", IN_2025, 3600),
        ("RENEGOTIATED", "profit_share", IN_2025, 0.5 * 8400),
        ("RENEGOTIATED", "commission + profit_share", IN_JANUARY, 400 + 0.8 * 600),
        ("RENEGOTIATED", "commission + profit_share", f"{IN_FEBRUARY} AND basis = 'run_off'", 880),
        # Ten of November's thirty days.
        ("MID_MONTH", "commission", "month = '2025-11-01'", 100),
        # The first half loses 2,000, which the second half's 6,000 has to make good.
        ("INHERITED", "profit_share", IN_2025, 0.8 * 4000),
        # The first half's profit stays shared, though the second half loses 1,000.
        ("KEPT", "profit_share", IN_2025, 0.5 * 6000),
        # The 2024 cover keeps 50% for life, and so does its claim. The others cede 20%.
        ("COHORT", "ceded_premium", IN_2025, 0.5 * 12_000 + 0.2 * 20_000),
        ("COHORT", "ceded_claims", IN_2025, 1500),
        # Sold again in February, a cover cedes 20%; in April, 10%.
        ("COHORT", "ceded_premium", "basis = 'new_business' AND month = '2026-04-01'", 200 + 100),
        # Eight months on the rule of 12, and 12 + 11 + ... + 7 of 78.
        ("RULE", "earned_premium", IN_2025, 520 + 570),
        # Both are sold again on the rule of 78: May's has earned 12 + 11 + 10, and July's 12.
        ("RULE", "earned_premium", "basis = 'new_business' AND month <= '2026-07-01'", 450),
        # January and February take the first rate. June's is not yet known.
        ("KRONA", "earned_premium", IN_2025, 11 * 90 + 80),
        ("KRONA", "claims_incurred", IN_2025, 400),
        ("KRONA", "profit_share", "month = '2025-12-01'", -2000 * 0.08),
        ("KRONA", "earned_premium", "basis = 'run_off' AND month = '2026-07-01'", 100),
    ],
)
def test_each_month_takes_its_own_terms_and_rate(book, scheme, measure, where, expected):
    assert total(book, measure, scheme, where) == pytest.approx(expected)


@pytest.mark.parametrize("mart", ["performance", "reserves", "bridge_by_scheme", "restatements"])
def test_generations_do_not_show_in_the_grain_of_a_mart(book, mart):
    rows = query(book, f"FROM {mart}")
    grain = ["close_month", "basis", "month", "step", "scheme_id", "cover", "loan_type"]
    assert "COHORT" in set(rows["scheme_id"])
    assert not rows.filter(grain).duplicated().any()


def test_the_ledger_is_met_at_each_months_rate_and_terms(book):
    sql = "SELECT gap FROM reconciliation WHERE close_month = ? AND side = 'both'"
    assert query(book, sql, JANUARY)["gap"].tolist() == pytest.approx([0, 0, 0], abs=1e-6)


def test_only_a_change_to_closed_months_warns_with_its_amount_and_remedy(book):
    [warning] = query(book, "FROM quality_findings WHERE rule LIKE '%_restated'").itertuples()
    assert (warning.close_month, warning.rule) == (JANUARY, "terms_restated")
    assert warning.amount == pytest.approx(-600)
    assert "The terms of UNDATED differ" in warning.message
    assert "valid_from" in warning.message


def test_the_bridge_puts_new_terms_and_rates_in_their_own_steps(book):
    def step(scheme, name):
        return total(book, "result", scheme, f"step = '{name}'", "bridge_by_scheme")

    # Twelve months of 2026 leave 120 and not 350. Last January's sale is no longer repeated.
    assert step("RENEGOTIATED", "scheme_terms") == pytest.approx(12 * (120 - 350))
    # Run-off and one cover sold again: 24,000 SEK, half of it shared, at 0.10 and not 0.08.
    assert step("KRONA", "exchange_rates") == pytest.approx(12_000 * 0.02)


def test_no_later_close_changes_what_was_booked(book):
    columns = "* EXCLUDE (close_month)"
    for earlier, later in [(NOVEMBER, DECEMBER), (DECEMBER, JANUARY)]:
        sql = f"SELECT {columns} FROM booked WHERE close_month = ? AND month <= ? ORDER BY ALL"
        before, after = (query(book, sql, close, f"{earlier}-01") for close in (earlier, later))
        assert len(before) > 90
        assert before.equals(after)


def test_january_books_a_reopened_claim_as_a_loss_on_the_year_before(book):
    prior = f"{IN_JANUARY} AND origin_year = 2025"
    assert total(book, "claims_incurred", "REOPENED", IN_2025) == 12_000
    assert total(book, "claims_incurred", "REOPENED", IN_2025, "booked") == 2000
    assert total(book, "claims_incurred", "REOPENED", prior, "booked") == 10_000
    assert total(book, "profit_share", "REOPENED", prior, "booked") == pytest.approx(-5000)
    sql = "SELECT scheme_id, step, origin_year, round(result, 6) FROM prior_years ORDER BY ALL"
    assert query(book, sql).to_numpy().tolist() == [
        ["REOPENED", "claims_development", 2025, -5000],
        ["UNDATED", "scheme_terms", 2025, -600],
    ]


def test_the_workbook_shows_the_year_as_booked(book):
    import openpyxl

    sheet = openpyxl.load_workbook(book.reports_folder(JANUARY) / "pack.xlsx")["As booked"]
    *_, last = sheet.iter_rows(values_only=True)
    assert (last[0], *last[-2:]) == pytest.approx((2026, 10_000, -5600))


def test_explain_converts_each_past_month_at_its_own_rate(book, capsys):
    assert main(["explain", str(book.root), "KRONA0"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    written = {
        line[0]: line[2] for line in lines if line[:1] in ([NOVEMBER], [DECEMBER], [JANUARY])
    }
    assert written == {NOVEMBER: "90.00", DECEMBER: "80.00", JANUARY: "100.00"}
    assert ["Claims", "to", "date", "400.00."] in lines


def test_the_value_study_follows_the_terms_of_each_year(book):
    """At December's close every cover has 12 months to run, but COHORT's 13 and 15, and RULE's."""
    assert main(["study", "value", str(book.root), "--month", DECEMBER]) == 0
    values = query(book, "SELECT partner, pvfp, new_business_value FROM embedded_value").set_index(
        "partner"
    )
    bank = {
        "RENEGOTIATED": 12 * 350,
        "MID_MONTH": 12 * 700,
        "INHERITED and KEPT": 2 * 12 * 200,
        "COHORT": 12 * 500 + (13 + 15) * 800,
        "RULE": 260 + 210,
        "UNDATED": 12 * 800,
        "REOPENED": 12 * 500,
    }
    assert values["pvfp"].to_dict() == pytest.approx({"Bank": sum(bank.values()), "Svea": 12 * 40})
