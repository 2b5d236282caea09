"""Each setting that bears on a figure, with a value, and the way that it must move a mart.

`python -m tests.settings.sweep` tries them all.
"""

# ruff: noqa: E501

from typing import NamedTuple

UP, DOWN, MOVES = "up", "down", "moves"


class Effect(NamedTuple):
    key: str
    value: object
    #: An aggregate, FROM a mart.
    figure: str
    way: str
    #: Settings without which it has nothing to act on.
    given: dict = {}


def projected(column, where="true"):
    return f"sum({column}) FROM performance WHERE basis <> 'actual' AND {where}"


def scenario(column):
    return f"sum({column}) FROM scenario_results WHERE scenario = 'x'"


def treaty(name, column="price"):
    return f"sum({column}) FROM reinsurance_treaties WHERE treaty = '{name}'"


CLAIMS, PREMIUM = projected("claims_incurred"), projected("earned_premium")
DEATHS, SICKNESS, ILLNESS = (
    projected("claims_incurred", f"cover = '{c}'")
    for c in ("death", "disability", "critical_illness")
)
IBNR, OPEN = "sum(ibnr) FROM reserves", "sum(estimated_reserve) FROM reserves"
SALES = projected("written_premium", "basis = 'new_business'")
MORTGAGES = "sum(earned_premium) FROM performance WHERE basis = 'actual' AND loan_type = 'mortgage'"
TABLE = "sum(q) FROM mortality_tables"
STRESSED, BAD_YEAR = (
    f"sum({c}) FROM reinsurance_need" for c in ("stressed_cost", "shortfall_1_in_200")
)
FOREST = "sum(importance ** 2) FROM loan_type_importances"

STANDARD = {"assumptions.basis": "standard"}
BY_RULE = {"loan_types.min_labels": 10**6}
FITTED = {"experience.mortality.min_deaths": 30}
CONTINUANCE = {"experience.continuance.tables.disability.table": "tables/long.csv"}
INVALIDITY = CONTINUANCE | {
    "experience.continuance.tables.disability.to_invalidity": "tables/passages.csv",
    "experience.continuance.tables.disability.invalidity": "tables/invalids.csv",
}
ADJUSTED = {"month": "2025-09", "scheme_id": "IT07", "reason": "Backlog"}
SHOCKED = {"scenarios.x.claim_cost": 0.1}
REPRICED = {"scenarios.x.premium": 0.1}
EXPENSES = {"accounts.expenses.per_policy": 20, "accounts.expenses.per_claim": 500}
CLAIM_LAPSES = {"studies.value.claim_lapse": {}}
PARTNER = "experience.periods.Banque Valmorin"

# fmt: off
EFFECTS = [
    Effect("seed", 1, "sum(claims_p95) FROM outlook", MOVES),
    Effect("premiums.current", True, "sum(earned_premium) FROM performance", UP),
    Effect("loan_types.trees", 10, FOREST, MOVES),
    Effect("loan_types.depth", 2, FOREST, MOVES),
    Effect("loan_types.features_per_split", 1, FOREST, DOWN),
    Effect("loan_types.search", True, FOREST, MOVES, {"loan_types.trees": 10, "loan_types.max_labels": 1000}),
    Effect("loan_types.min_labels", 10**6, MORTGAGES, MOVES),
    Effect("loan_types.max_labels", 200, FOREST, MOVES),
    Effect("loan_types.rescale_amounts", False, FOREST, MOVES),
    Effect("loan_types.mortgage_share", 0.9, FOREST, MOVES),
    Effect("loan_types.consumer_max_amount", 5000, MORTGAGES, UP, BY_RULE),
    Effect("loan_types.consumer_max_months", 24, MORTGAGES, UP, BY_RULE),
    Effect("reserving.ibnr", "none", IBNR, DOWN),
    Effect("reserving.green_below", 0.3, IBNR, MOVES),
    Effect("reserving.max_delay_months", 2, IBNR, DOWN),
    Effect("reserving.min_claims", 500, IBNR, MOVES),
    Effect("reserving.by_partner", False, IBNR, MOVES),
    Effect("reserving.prior", "cape_cod", IBNR, MOVES),
    Effect("reserving.prior_months", 12, IBNR, MOVES, {"reserving.prior": "cape_cod"}),
    Effect("reserving.large_claim", {"disability": 500}, "sum(large_claims_ibnr) FROM reserves", UP, {"reserving.prior": "cape_cod"}),
    Effect("reserving.prior_loss_ratio", {"death": 2}, IBNR, UP),
    Effect("reserving.mean_delay_days", 400, IBNR, UP, {"reserving.min_claims": 10**6}),
    Effect("reserving.discount_rate", 0.1, OPEN, DOWN),
    Effect("adjustments", [ADJUSTED | {"ibnr": 1000}], "sum(claims_incurred) FROM booked", UP),
    Effect("experience.continuance.min_claims", 10**5, SICKNESS, MOVES),
    Effect("experience.continuance.min_claims_by_age", 50, SICKNESS, MOVES),
    Effect("experience.continuance.tables.disability.table", "tables/long.csv", SICKNESS, UP),
    Effect("experience.continuance.tables.disability.to_invalidity", "tables/more_passages.csv", SICKNESS, UP, INVALIDITY),
    Effect("experience.continuance.tables.disability.invalidity", "tables/few_invalids.csv", SICKNESS, DOWN, INVALIDITY),
    Effect("experience.continuance.tables.disability.use", False, SICKNESS, DOWN, CONTINUANCE),
    Effect("experience.mortality.smoother", "whittaker_henderson", TABLE, MOVES, FITTED),
    Effect("experience.mortality.smoothing", 0.01, TABLE, MOVES, FITTED),
    Effect("experience.mortality.first_year", 2023, "sum(deaths) FROM mortality_tables", DOWN),
    Effect("experience.mortality.last_year", 2023, "sum(deaths) FROM mortality_tables", DOWN),
    Effect("experience.mortality.min_deaths", 30, TABLE, MOVES),
    Effect("experience.mortality.select_years", 1, TABLE, MOVES, FITTED),
    Effect(f"{PARTNER}.claims_from", "2025-01", CLAIMS, MOVES),
    Effect(f"{PARTNER}.claims_to", "2024-01", CLAIMS, MOVES),
    Effect(f"{PARTNER}.exits_to", "2023-01", PREMIUM, MOVES),
    Effect(f"{PARTNER}.mass_lapses", ["2023-01"], PREMIUM, MOVES),
    Effect(f"{PARTNER}.reporting_changed", ["2024-01"], IBNR, MOVES),
    *(
        Effect(f"assumptions.{rate}.{key}", value, figure, way, STANDARD | {"assumptions.base_year": 2025})
        for rate, figure in {"mortality": DEATHS, "covers.critical_illness": ILLNESS}.items()
        for key, value, way in [
            ("frequency", 0.05, UP), ("by_age", {20: 0.03, 60: 0.06}, UP), ("table", "tables/high.csv", UP),
            ("usage", 0.5, DOWN), ("loading", 0.2, UP), ("smoker", {"yes": 2}, UP),
            ("selection", [0.5, 0.5], DOWN), ("trend", 0.02, UP), ("year_factors", {2026: 1.3}, UP),
        ]
    ),
    Effect("assumptions.lapse", [0.3], PREMIUM, DOWN, STANDARD),
    Effect("assumptions.covers.critical_illness.share_of", {"death": 10}, ILLNESS, UP, STANDARD),
    Effect("assumptions.covers.critical_illness.diseases", {"a": {"frequency": 0.02}, "b": {"table": "tables/high.csv"}}, ILLNESS, UP, STANDARD),
    Effect("assumptions.covers.disability.by_deferred_days", {0: 3}, SICKNESS, UP, STANDARD),
    Effect("assumptions.covers.disability.claim_months", 10, SICKNESS, UP, STANDARD),
    Effect("assumptions.basis", "standard", CLAIMS, UP),
    Effect("assumptions.overrides", [{"where": {"country": "FR"}, "mortality": {"usage": 2}}], DEATHS, UP, STANDARD),
    Effect("assumptions.male_share", 0.9, DEATHS, UP, STANDARD),
    Effect("assumptions.smoker_share", 0.9, DEATHS, UP, STANDARD | {"assumptions.mortality.smoker": {"yes": 2}}),
    Effect("assumptions.base_year", 2015, DEATHS, UP, STANDARD | {"assumptions.base_year": 2025, "assumptions.mortality.trend": 0.02}),
    Effect("assumptions.exclude_time_on_claim", True, SICKNESS, DOWN, STANDARD),
    Effect("assumptions.waive_premiums", ["disability"], PREMIUM, DOWN),
    Effect("credibility.model", "raw", CLAIMS, MOVES),
    Effect("credibility.measure", "frequency", SICKNESS, MOVES),
    Effect("credibility.method", "ohlsson", CLAIMS, MOVES),
    Effect("credibility.min_spread", 0.5, "sum(z) FROM credibility", UP),
    Effect("credibility.max_spread", 0.15, "sum(z) FROM credibility", DOWN),
    Effect("credibility.pool_covers", True, CLAIMS, MOVES, {"credibility.model": "jewell"}),
    Effect("credibility.years", 2, CLAIMS, MOVES),
    Effect("credibility.lapse_years", 1, PREMIUM, MOVES),
    Effect("credibility.full_credibility_claims", 10, "sum(country_z) FROM credibility", UP),
    Effect("credibility.overrule_standard", False, CLAIMS, UP),
    Effect("credibility.other_exits_lapse", False, PREMIUM, UP),
    Effect("credibility.follow_payouts", False, SICKNESS, UP),
    Effect("credibility.borrow_from_related", False, projected("claims_incurred", "cover = 'permanent_disability'"), UP),
    Effect("credibility.blends", {"PL": {"IT": 1}}, CLAIMS, MOVES),
    Effect("credibility.force", [{"cover": "disability", "frequency": 0.2}], SICKNESS, UP),
    Effect("new_business.years", 1, SALES, DOWN),
    Effect("new_business.growth", 0.3, SALES, UP),
    Effect("new_business.target", 100, SALES, DOWN),
    Effect("new_business.trend_cap", 0, SALES, DOWN),
    Effect("accounts.expenses.per_policy", 10, projected("expenses"), UP),
    Effect("accounts.expenses.per_claim", 100, projected("expenses"), UP),
    Effect("accounts.expenses.share_of_claims", 0.1, projected("expenses"), UP),
    Effect("accounts.expense_loading", 0.2, "sum(expense_margin) FROM projected_accounts", UP),
    Effect("accounts.carry_losses_forward", True, "sum(profit_share) FROM performance", DOWN, {"accounts.expenses.share_of_claims": 1}),
    Effect("accounts.investment_yield", 0.03, "sum(financial_margin) FROM projected_accounts", UP),
    Effect("accounts.discount", 0.1, "sum(lifetime_premium) FROM adequacy", DOWN),
    Effect("thresholds.profitable", 0.7, "count(*) FROM watchlist WHERE status = 'profitable'", DOWN),
    Effect("thresholds.unacceptable", 1.2, "sum(probability_unacceptable) FROM outlook", DOWN),
    Effect("thresholds.target", 0.8, "sum(shortfall) FROM watchlist", UP),
    Effect("outlook.volatility", {"disability": 0.8}, "sum(claims_p95) FROM outlook", UP),
    *(
        Effect(f"scenarios.x.{key}", value, scenario(column), way, SHOCKED)
        for key, value, column, way in [
            ("country", "FR", "claims_incurred", DOWN), ("partner", "Prestalba", "claims_incurred", DOWN),
            ("scheme_id", "IT07", "claims_incurred", DOWN), ("cover", "death", "claims_incurred", DOWN),
            ("mortality", 0.1, "claims_incurred", UP), ("incidence", 0.1, "claim_count", UP),
            ("recoveries", -0.2, "claims_incurred", UP), ("claim_cost", 0.2, "claims_incurred", UP),
            ("lapse", 0.2, "exposure_years", DOWN), ("lapse_added", 0.02, "exposure_years", DOWN),
            ("expenses", 0.1, "expenses", UP), ("new_business", 0.1, "written_premium", UP),
            ("premium", 0.1, "written_premium", UP), ("commission", 0.1, "commission", UP),
            ("commission_added", 0.01, "commission", UP), ("close_to_new_business", True, "written_premium", DOWN),
        ]
    ),
    Effect("scenarios.x.premium_on", "new", scenario("written_premium"), DOWN, REPRICED),
    Effect("scenarios.x.from", "2027-01", scenario("written_premium"), DOWN, REPRICED),
    *(
        Effect(f"studies.reinsurance.{key}", value, figure, way)
        for key, value, figure, way in [
            ("profit_limit", 1, "sum(profit_limit) FROM reinsurance_need", UP), ("min_claims", 10**5, STRESSED, MOVES),
            ("draws", 2000, "sum(stressed_rate) FROM incidence_bands", MOVES),
            ("quantile", 0.6, STRESSED, DOWN), ("years", 3000, BAD_YEAR, MOVES), ("prior_uncertainty", 1, BAD_YEAR, UP),
            ("volatility", {"unemployment": 0.9}, BAD_YEAR, UP), ("other_volatility", 0.6, BAD_YEAR, UP),
            ("recoveries", -0.5, "sum(continuance_cost) FROM reinsurance_need", UP),
            ("treaties.quota_shares", [0.01], treaty("quota_share"), DOWN), ("treaties.retentions", [10**7], treaty("excess_of_loss"), DOWN),
            ("treaties.stop_losses", [10], treaty("stop_loss"), DOWN), ("treaties.stop_loss_limit", 0.01, treaty("stop_loss"), DOWN),
            ("treaties.expense_loading", 0.5, "max(cost) FROM reinsurance_treaties", UP), ("treaties.risk_loading", 1, "max(cost) FROM reinsurance_treaties", UP),
        ]
    ),
    *(
        Effect(f"studies.value.{key}", value, f"sum({column}) FROM book_value", way, given)
        for key, value, column, way, given in [
            ("paths", 150, "paths", UP, {}), ("max_paths", 200, "paths", UP, {"studies.value.precision": 0.0001}),
            ("precision", 0.0001, "paths", UP, {"studies.value.max_paths": 200, "studies.value.precision": 0.5}),
            ("yield_curve", {1: 0.1}, "pvfp", DOWN, {"studies.value.investment_yield": 0.03}), ("investment_yield", 0.1, "pvfp", UP, {}), ("tax_rate", 0.5, "pvfp", DOWN, {}),
            ("one_claim_at_a_time", False, "pvfp", MOVES, {}), ("repeat_claim_saving", 0.9, "pvfp", UP, EXPENSES),
            ("claim_lapse.floor", 0.3, "pvfp", DOWN, CLAIM_LAPSES), ("claim_lapse.cap", 0.1, "pvfp", MOVES, CLAIM_LAPSES),
            ("inflation.series", "tables/inflation.csv", "pvfp", DOWN, EXPENSES), ("inflation.mean", 0.1, "pvfp", DOWN, EXPENSES),
            ("inflation.start", 0.2, "pvfp", DOWN, EXPENSES), ("inflation.reversion", 5, "pvfp", UP, EXPENSES | {"studies.value.inflation.start": 0.2}),
            ("inflation.volatility", 0.05, "pvfp", MOVES, EXPENSES), ("inflation.on_expense_rate", True, "pvfp", DOWN, {}),
            ("capital.of_premium", 0.3, "required_capital", UP, {}), ("capital.of_reserves", 0.3, "required_capital", UP, {}),
            ("capital.investment_cost", 0.02, "frictional_cost", UP, {}), ("capital.cost_of_risk", 0.1, "non_hedgeable_risk_cost", UP, {}),
            ("capital.net_assets", 10**8, "free_surplus", UP, {}),
        ]
    ),
    Effect("studies.value.swaps", {"x": {"incidence": {"disability": {"frequency": 0.5}}}}, "count(*) FROM value_swaps", UP),
]
# fmt: on
