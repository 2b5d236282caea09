import numpy as np
import pandas as pd
import pytest
import yaml

from lossbook.core.errors import LossbookError
from lossbook.steps.pricing import price_file
from tests.pricing.tenders import NO_DEATHS, PLAIN, portfolio, ultimate

SMOKERS = {"no": {"share": 0.8}, "yes": {"share": 0.2, "true_loading": 1.0}}
LOANS = {
    "covers": {"death": {"max_age": 70}, "disability": {"deferred_days": 90, "max_age": 65}},
    "assumptions": {"mortality": {"by_age": {20: 0.0005, 40: 0.002, 70: 0.02}}, "lapse": 0.05},
    "portfolio": {
        "entry_age": {"bands": [{"from": 25, "share": 0.6}, {"from": 45, "to": 60, "share": 0.4}]},
        "amount": {"bands": [{"from": 5e4, "count": 8}, {"from": 2e5, "count": 2, "total": 6e5}]},
        "term_months": {"values": {60: 0.4, 180: 0.6}},
        "loan_rate": 0.02,
        "correlations": [{"between": ["smoker", "entry_age"], "value": -0.3}],
        "synthetic_lives": 2_000,
    },
    "criteria": {"smoker": SMOKERS},
}


def test_the_business_plan_follows_the_hand_calculation(price):
    quote = price(
        PLAIN,
        covers={"critical_illness": {"tax_rate": 0.09}},
        loadings={"margin": 0.2, "management": 0.1, "acquisition": 0.2, "insurer": 0.1},
        plan={"acquisition_passed_on": 0.75, "profit_share_rate": 0.25},
        sales={"lives": 10, "years": 2, "growth": 1},
    )
    [rate] = quote.rates.to_dict("records")
    assert 12 * rate["pure_rate"] == pytest.approx(0.01)
    assert 12 * rate["commercial_rate"] == pytest.approx(0.02)
    assert 12 * rate["rate_with_tax"] == pytest.approx(0.0218)
    # Ten lives for five years and, a year later, twenty: each pays 2,000 a year and costs 1,000.
    years_of_cover = np.array([10, 100, 150, 150, 150])
    totals = quote.horizons
    assert totals["horizon"].tolist() == ["1 year", "4 years", "7 years", "10 years", "ultimate"]
    assert totals["earned_premium"].tolist() == pytest.approx(2_000 * years_of_cover)
    assert totals["technical_result"].tolist() == pytest.approx(150 * years_of_cover)
    assert totals["broker_margin"].tolist() == pytest.approx(300 * years_of_cover)
    assert totals["loss_ratio"].tolist() == pytest.approx([0.5] * 5)
    assert totals["combined_ratio"].tolist() == pytest.approx([0.925] * 5)


def test_a_rising_risk_builds_a_reserve_that_earns_interest_and_levels_the_result(price):
    rising = {"critical_illness": {"frequency": 0.01, "selection": [0.5]}}
    quote = price(
        PLAIN,
        **portfolio(PLAIN, term_months=24),
        assumptions=NO_DEATHS | {"covers": rising},
        plan={"investment_yield": 0.04},
    )
    assert quote.plan["earned_premium"].tolist() == pytest.approx([7_500, 7_500])
    assert quote.plan["increasing_risk_reserve"].tolist() == pytest.approx([2_500, 0])
    assert quote.plan["technical_result"].tolist() == pytest.approx([50, 50])


def test_a_single_premium_is_held_as_unearned_and_not_reserved_twice(price):
    plan = price(PLAIN, premium={"type": "single"}).plan
    assert plan["written_premium"].tolist() == pytest.approx([50_000, 0, 0, 0, 0])
    assert plan["unearned_premium"].tolist() == pytest.approx([40e3, 30e3, 20e3, 10e3, 0])
    assert plan["increasing_risk_reserve"].tolist() == pytest.approx([0] * 5, abs=1e-6)


def test_dropping_the_smoker_loading_raises_the_others_and_exposes_the_tariff_to_the_mix(price):
    quote = price(
        PLAIN,
        criteria={"smoker": SMOKERS},
        variants=[{"name": "Flat", "sold_loadings": {"smoker": {"yes": 0}}}],
        mixes=[{"name": "Half", "shares": {"smoker": {"no": 0.5, "yes": 0.5}}}],
    )
    smokers = quote.categories.set_index("category")["share_of_sum_insured"]["yes"].iloc[0]
    rates = 1200 * quote.rates.set_index(["tariff", "smoker"])["pure_rate"]
    assert smokers == pytest.approx(0.2, abs=0.01)
    assert rates["Proposed"].tolist() == pytest.approx([1, 2])
    assert rates["Flat"].tolist() == pytest.approx([1 + smokers] * 2)
    paying = quote.categories.query("tariff == 'Flat' and criterion == 'smoker'")
    assert paying["premium_change"].tolist() == pytest.approx([smokers, (smokers - 1) / 2])
    half = quote.mixes[quote.mixes["mix"] == "Half"].set_index("tariff")
    assert half["cost"].tolist() == pytest.approx([0, 50_000 * (0.5 - smokers)], abs=1e-6)
    assert half.loc["Flat", "rate_change_needed"] == pytest.approx(1.5 / (1 + smokers) - 1)


def test_assumptions_for_the_average_life_are_not_loaded_again(price):
    quote = price(PLAIN, criteria={"smoker": SMOKERS}, assumptions_describe="average")
    assert ultimate(quote)["claims_incurred"].item() == pytest.approx(50_000)
    assert quote.mixes["mix"].tolist()[1] == "smoker yes: 30%, not 20%"


def test_moving_sold_loadings_or_the_form_of_the_premium_leaves_total_premium_unchanged(price):
    variants = {
        "No loading": {"sold_loadings": {"smoker": {"yes": 0}}},
        "Steep": {"sold_loadings": {"smoker": {"yes": 3, "no": -0.2}, "sex": {"M": 0.3}}},
        "Balance": {"premium": {"basis": "outstanding_balance", "type": "quarterly"}},
        "Attained": {"premium": {"basis": "attained_age"}},
        "Single": {"premium": {"type": "single", "earning_rule": 45}},
        "Bands": {"premium": {"age_bands": [30, 50]}},
        "Commission moved": {"loadings": {"management": 0.4, "acquisition": 0.1}},
    }
    quote = price(
        LOANS,
        loadings={"management": 0.2, "acquisition": 0.3},
        variants=[{"name": name} | changes for name, changes in variants.items()],
    )
    totals = ultimate(quote)
    needed = totals.loc["Proposed", "claims_incurred"] / 0.5
    assert totals["earned_premium"].tolist() == pytest.approx([needed] * 8, rel=1e-9)
    rates = quote.rates.query("cover == 'death' and smoker == 'no' and sex == 'F'")
    assert (
        rates.query("tariff == 'Bands' and term_months == 60")["pure_rate"].round(12).nunique() == 2
    )
    attained = rates.query("tariff == 'Attained'")
    assert attained["age"].tolist() == list(range(25, 70))
    assert attained["pure_rate"].is_monotonic_increasing


def test_the_balancing_is_age_by_age(price):
    """Smokers are younger, so dropping their loading costs young non-smokers more than old ones."""
    variants = [{"name": "Flat", "sold_loadings": {"smoker": {"yes": 0}}}]
    rates = price(LOANS, variants=variants).rates.query(
        "cover == 'death' and smoker == 'no' and term_months == 60"
    )
    by_age = rates.pivot(index="age", columns="tariff", values="pure_rate")
    rise = by_age["Flat"] / by_age["Proposed"]
    assert rise[26] > 1.3 and 1 < rise[59] < 1.1


def test_the_published_grid_charged_life_by_life_gives_the_plans_premium(price):
    ages = {"values": {30: 0.5, 50: 0.5}}
    by_age = {"critical_illness": {"by_age": {35: 0.01, 45: 0.03}}}
    quote = price(
        PLAIN,
        **portfolio(PLAIN, entry_age=ages, term_months=12),
        assumptions=NO_DEATHS | {"covers": by_age},
        loadings={"insurer": 0.5},
        mixes=[{"name": "Older", "older_by": 5}],
    )
    rates = quote.rates.set_index("age")["commercial_rate"]
    assert (12 * rates[[30, 50]]).tolist() == pytest.approx([0.02, 0.06])
    drawn = quote.fidelity.query("variable == 'entry_age'")["synthetic"].to_numpy()
    premiums = [
        12e6 * (shares @ rates[[30, 50]]) for shares in (drawn, drawn + np.array([-0.25, 0.25]))
    ]
    assert quote.mixes["earned_premium"].tolist() == pytest.approx(premiums)


def test_the_fidelity_report_sets_the_tenders_totals_beside_the_draw(price):
    lines = price(LOANS).fidelity.set_index(["variable", "statistic", "of"])
    assert lines.loc[("amount", "mean", "200,000 and over"), "source"] == 300_000
    assert lines.loc[("smoker", "correlation", "entry_age"), "source"] == -0.3
    assert lines["synthetic"].tolist() == pytest.approx(lines["source"].tolist(), rel=0.15)


def test_notes_say_what_was_assumed_left_out_or_repaired(price):
    pairs = [("entry_age", "amount"), ("amount", "term_months"), ("entry_age", "term_months")]
    notes = price(
        LOANS,
        covers={"disability": {"max_age": 55}},
        **portfolio(LOANS, correlations=[{"between": list(p), "value": -0.6} for p in pairs]),
    ).notes
    for words in ("illustrative", "cannot all hold", "age limit of disability", "50% of lives"):
        assert any(words in note for note in notes), words


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"criteria": {"smoker": SMOKERS | {"no": {"share": 0.7}}}},
            r"criteria\.smoker: .* 90\.0%",
        ),
        (portfolio(LOANS, term_months={"values": {60: 0.5}}), r"portfolio\.term_months: .* 50\.0%"),
        (
            portfolio(LOANS, correlations=[{"between": ["smoker", "sex"], "value": 0.9}]),
            r"portfolio\.correlations\.0: .* allow -0\.500 to 0\.500",
        ),
        (
            portfolio(LOANS, correlations=[{"between": ["smoker", "age_entry"], "value": 0.1}]),
            r'portfolio\.correlations\.0: "age_entry" is not known',
        ),
        ({"loadings": {"acquisition": "70%", "insurer": "30%"}}, r"line \d+, loadings: .*100%"),
        ({"loadings": {"margin": 15}}, r"loadings\.margin: .*less than 1"),
        (
            {
                "loadings": {"insurer": 0.5},
                "variants": [{"name": "V", "loadings": {"management": 0.5}}],
            },
            r"variants\.0\.loadings: .*100%",
        ),
        (
            {"variants": [{"name": "V", "sold_loadings": {"smokers": {"yes": 0}}}]},
            r'variants\.0\.sold_loadings: .*"smoker"',
        ),
        ({"variants": [{"name": "Proposed"}]}, "variants: give each a name"),
        (
            {"mixes": [{"name": "M", "shares": {"smoker": {"yes": 0.4}}}]},
            r"mixes\.0\.shares\.smoker",
        ),
        ({"mixes": [{"name": "M", "older_by": 20}]}, r"mixes\.0\.older_by"),
        ({"premium": {"type": "single", "basis": "attained_age"}}, "premium: a single premium"),
        ({"covers": {"death": {"max_age": 20}}}, r"covers\.death\.max_age"),
        ({"grid": {"ages": [66, 69]}}, r"grid\.ages: .*disability"),
        (portfolio(LOANS, loan_rate=1.84), r"portfolio\.loan_rate: .*percentage"),
        (portfolio(LOANS, loan_rate=None), r"portfolio\.loan_rate: give"),
        (portfolio(LOANS, like={"scheme_id": "1"}), r"portfolio\.like: give a book"),
        (
            {"assumptions": {"mortality": {"frequency": 0.01, "smoker": {"yes": 2}}}},
            r"criteria\.smoker: .*count twice",
        ),
    ],
)
def test_bad_input_is_refused_with_its_key(price, changes, message):
    with pytest.raises(LossbookError, match=rf"^tender\.yaml.*{message}"):
        price(LOANS, **changes)


def test_a_books_experience_and_sales_carry_into_the_price(price, demo_book):
    tender = {
        "loan_type": "consumer",
        "covers": {"unemployment": {"deferred_days": 60, "max_benefit_months": 12, "max_age": 65}},
        "portfolio": {"like": {"scheme_id": "IT07"}, "synthetic_lives": 5_000},
    }
    standard = price(tender, **portfolio(LOANS, correlations=[])).assumptions
    known = price(tender, demo_book, scheme_id="IT07")
    new = price(tender, demo_book, country="IT")
    assert standard["multiplier"].item() == 1
    assert known.assumptions["multiplier"].item() > 1.1 * new.assumptions["multiplier"].item()

    sold = pd.read_csv(demo_book.extracts_folder("2025-09") / "policies.csv").query(
        "scheme_id == 'IT07' and cover == 'death' and start_date > '2022-09-30'"
    )
    amounts = known.fidelity.query("variable == 'amount' and statistic == 'mean'")
    assert amounts["source"].item() == pytest.approx(sold["loan_amount"].mean())
    assert amounts["synthetic"].item() == pytest.approx(sold["loan_amount"].mean(), rel=0.05)
    with pytest.raises(LossbookError, match="country: say whose experience"):
        price(tender, demo_book)


def test_by_default_the_mix_tested_is_more_of_whoever_is_undercharged(price):
    overcharged = SMOKERS | {"yes": SMOKERS["yes"] | {"sold_loading": 2}}
    worse = price(PLAIN, criteria={"smoker": overcharged}).mixes.iloc[1]
    assert worse["mix"] == "smoker no: 90%, not 80%"
    assert worse["cost"] > 0


def test_the_combined_ratio_is_what_the_technical_result_leaves_of_the_premium(tmp_path):
    """A level premium on a rising risk builds a reserve, which earns interest."""
    rising = NO_DEATHS | {"covers": {"critical_illness": {"by_age": {40: 0.005, 45: 0.02}}}}
    tender = tmp_path / "tender.yaml"
    tender.write_text(yaml.safe_dump(PLAIN | {"assumptions": rising, "discount_rate": 0.03}))
    quote = price_file(tender)
    assert quote.plan["reserve_change"].iloc[0] > 0.3 * quote.plan["earned_premium"].iloc[0]
    for rows in (quote.plan.query("earned_premium > 1"), quote.horizons):
        left = 1 - rows["technical_result"] / rows["earned_premium"]
        assert rows["combined_ratio"].tolist() == pytest.approx(left.tolist())
