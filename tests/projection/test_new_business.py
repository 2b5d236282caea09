import pandas as pd
import pytest

from lossbook.core.errors import LossbookError
from lossbook.projection.new_business import plan_sales
from lossbook.settings.projection import NewBusinessSettings
from tests.books import worked, write_book

SALES = pd.DataFrame(
    [("Steady", 110, 100, True), ("Booming", 290, 100, True), ("New", 100, 40, False)],
    columns=["partner", "policies_last_year", "policies_year_before", "two_full_years"],
)


def plan(sales=SALES, **settings):
    planned = plan_sales(sales, NewBusinessSettings(years=2, **settings))
    return {
        p: (r["method"].iloc[0], pytest.approx(r["policies"].tolist()))
        for p, r in planned.groupby("partner")
    }


def test_by_default_a_partner_follows_its_own_trend_within_the_cap():
    assert plan(trend_cap=0.2) == {
        "Steady": ("trend", [121, 133.1]),
        "Booming": ("capped_trend", [348, 417.6]),
        "New": ("level", [100, 100]),
    }


def test_a_target_for_the_book_is_shared_as_last_years_sales_were():
    assert plan(target=[1000, 250])["Steady"] == ("target", [220, 55])


def test_partners_may_each_have_their_own_method():
    assert plan(growth={"Booming": "-50%"}, target={"New": 7}) == {
        "Steady": ("trend", [121, 133.1]),
        "Booming": ("growth", [145, 72.5]),
        "New": ("target", [7, 7]),
    }


def test_a_target_needs_sales_to_repeat():
    with pytest.raises(LossbookError, match="New sold nothing"):
        plan(SALES.assign(policies_last_year=[1, 1, 0]), target={"New": 7})


def test_the_close_counts_policies_and_reports_a_capped_trend_and_future_starts(tmp_path):
    starts = ["2023-10-01"] * 29 + ["2024-09-30"] + ["2024-10-01"] * 60 + ["2025-10-01"]
    policies = [
        {"policy_id": i, "start_date": start, "cover": cover, "term_months": 12}
        for i, start in enumerate(starts)
        for cover in ("death", "critical_illness")
    ]
    book = write_book(tmp_path, schemes=[{}, {"cover": "critical_illness"}], policies=policies)
    with worked(book, "new_business") as close:
        first = close.read("new_business_plan").iloc[0]
        found = close.read("quality_findings").set_index("rule")
    assert (first.policies_year_before, first.policies_last_year) == (30, 60)
    assert first.policies == pytest.approx(69)
    assert "Bank (+100%)" in found.loc["sales_trend_capped", "message"]
    assert found.loc["sold_with_future_start", "row_count"] == 2
