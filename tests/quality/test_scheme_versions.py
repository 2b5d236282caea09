"""The terms of a contract go by the day on which it starts."""

import pytest

from tests.books import rules_found, worked, write_book

FROM_JULY = {"valid_from": "2025-07-01"}
POOLED = {"profit_share_pool": "Loans"}


def test_limits_and_the_covers_on_sale_go_by_the_start(tmp_path):
    sick = {"cover": "disability", "premium_share": 0.4, "max_benefit_months": 12}
    schemes = [{"max_age": 46}, FROM_JULY | {"max_age": 47, "premium_share": 0.6}, FROM_JULY | sick]
    policies = [
        {"policy_id": name, "cover": "", "start_date": start, "term_months": 120}
        | {"benefit_amount": "", "lump_sum": 9000, "monthly_benefit": 300}
        for name, start in {"June": "2025-06-30", "July": "2025-07-01"}.items()
    ]
    with worked(write_book(tmp_path, schemes=schemes, policies=policies), "covers") as close:
        sql = "SELECT policy_id, cover, premium, year(last_day) FROM policies ORDER BY ALL"
        assert close.execute(sql).fetchall() == [
            ("July", "death", 6, 2027),
            ("July", "disability", 4, 2035),
            ("June", "death", 10, 2026),
        ]
        assert "covers_before_terms" not in rules_found(close)


def test_an_open_claim_is_reserved_on_the_limit_that_its_cover_was_sold_with(tmp_path):
    sick = {"cover": "disability"}
    schemes = [sick | {"max_benefit_months": 1}, sick | FROM_JULY | {"max_benefit_months": 2}]
    starts = {"P1": "2025-01-01", "P2": "2025-07-01"}
    policies = [
        sick | {"policy_id": p, "start_date": d, "benefit_amount": 300} for p, d in starts.items()
    ]
    claims = [
        sick
        | {"claim_id": p, "policy_id": p, "event_date": "2025-07-02", "paid": 0, "status": "open"}
        for p in starts
    ]
    book = write_book(tmp_path, schemes=schemes, policies=policies, claims=claims)
    with worked(book, "ibnr") as close:
        assert close.read("reserves")["estimated_reserve"].tolist() == pytest.approx([300 + 600])


def test_covers_older_than_the_first_terms_take_them_with_a_warning(tmp_path):
    with worked(write_book(tmp_path, schemes=[FROM_JULY]), "covers") as close:
        assert close.count("covers") == 1
        assert "covers_before_terms" in rules_found(close)


@pytest.mark.parametrize(
    ("schemes", "rule"),
    [
        ([{}, FROM_JULY, FROM_JULY | {"commission_rate": 0.1}], "conflicting_duplicate"),
        ([{}, FROM_JULY | {"currency": "SEK"}], "inconsistent_scheme"),
        (
            [{}, {"cover": "disability"}, FROM_JULY | {"profit_share_rate": 0.5}],
            "inconsistent_scheme",
        ),
        ([POOLED, {"cover": "disability"}], "inconsistent_scheme"),
        ([POOLED, POOLED | {"scheme_id": "S2", "currency": "SEK"}], "inconsistent_pool"),
    ],
)
def test_terms_that_contradict_each_other_block(tmp_path, schemes, rule):
    with worked(
        write_book(tmp_path, {"fx": {"SEK": 0.1}}, schemes=schemes), "checked_extracts"
    ) as close:
        assert rule in set(close.read("quality_findings").query("severity == 'blocking'")["rule"])
