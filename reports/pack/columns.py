"""The workbook's headers, number formats and formulas, by the marts' column names."""

import re

from lossbook.language import Language
from reports.layout import Column, Format
from reports.pack.formulas import FORMULAS

_FORMATS: dict[Format, str] = {
    "text": """country partner product scheme_id cover loan_type basis scenario
        account currency extract rule file sha256 model risk dimension category method source
        claim_months_source step sex level label line_type reported_at""",
    "month": "month last_month period close first_close forecast_close",
    "prose": "reasons action changes message note reason standard_source holds",
    "status": "status severity",
    "plain": "rank year policy_year accident_year",
    "decimal": "z multiplier chosen_claim_months expected_count forecast_claim_count",
    "percent": """loss_ratio combined_ratio net_loss_ratio net_combined_ratio past_combined_ratio
        first_loss_ratio budget_loss_ratio
        rejected_share explained_share actual_to_expected lower_95 upper_95
        standard_lapse_rate observed_lapse_rate chosen_lapse_rate accuracy mortgage_recall
        consumer_recall survival std_error smoothed_survival combined_ratio_p05
        combined_ratio_p50 combined_ratio_p95 probability_unacceptable lifetime_combined_ratio""",
    "change": "break_even_change premium_change gap_ratio claim_count_error claims_incurred_error",
    "points": "combined_ratio_change net_combined_ratio_change",
    "rate": "standard_frequency observed_frequency chosen_frequency crude_q q current_q",
    "signed": """adjustment gap result_change prior_years_claims prior_years_result variance
        volume_variance claims_variance charges_variance prior_year_development""",
}
_FORMAT_OF = {key: kind for kind, keys in _FORMATS.items() for key in keys.split()}
_LABELS = {
    "scheme_id": "Scheme",
    "z": "Credibility",
    "sha256": "SHA-256",
    "ibnr": "IBNR",
    "crude_q": "Observed rate",
    "q": "Fitted rate",
    "current_q": "Standard rate",
    "std_error": "Standard error",
    "holds": "What it holds",
    "row_count": "Rows",
    "lower_95": "95% interval, from",
    "upper_95": "95% interval, to",
    "past_combined_ratio": "Combined ratio, last 12 months",
    "prior_years_claims": "Claims of earlier years",
    "prior_years_result": "Result of earlier years",
    "claims_mean": "Claims expected",
    "claims_p05": "Claims, from",
    "claims_p95": "Claims, to",
    "combined_ratio_p05": "90% range, from",
    "combined_ratio_p50": "Median ratio",
    "combined_ratio_p95": "90% range, to",
    "large_claims_ibnr": "Load for large claims",
    "ibnr_adjustment": "Adjustments",
    "calculated_ibnr": "IBNR as calculated",
    "last_year_claims": "Same as last year",
    "actual_ibnr": "Of which IBNR",
    "first_close": "First reported at",
    "reported_at": "Which close that was",
    "label": "Period",
    "line_type": "Kind of line",
    "actual_earned_premium": "Premium to date",
    "actual_result": "Result to date",
    "unbudgeted_premium": "Premium not budgeted",
    "unbudgeted_result": "Result not budgeted",
    "budget_earned_premium": "Budget premium",
    "budget_claims_incurred": "Budget claims",
    "volume_variance": "Due to volume",
    "claims_variance": "Due to claims",
    "charges_variance": "Due to charges",
    "booked_premium": "Premium booked",
    "booked_claims": "Claims booked",
    "current_year_result": "Booked for the year itself",
    "prior_year_development": "Prior-year development",
    "booked_result": "Result booked",
}


def columns(keys: str, t: Language) -> list[Column]:
    """Columns for the names in `keys`. A name that is not listed above is a whole number."""
    shown = keys.split()

    def column(key: str) -> Column:
        label, formula = _LABELS.get(key, key.replace("_", " ").capitalize()), FORMULAS.get(key, "")
        is_live = set(re.findall(r"{(\w+)}", formula)) <= set(shown)
        return Column(key, t(label), _FORMAT_OF.get(key, "whole"), formula=formula * is_live)

    return [column(key) for key in shown]
