"""The workbook's headers and number formats, by the marts' column names."""

from reports.layout import Column, Format

_FORMATS: dict[Format, str] = {
    "text": """country partner product scheme_id cover loan_type basis month scenario period
        account currency extract rule file sha256 model risk dimension category method source
        claim_months_source first_close step sex level last_month forecast_close""",
    "prose": "reasons action changes message note reason standard_source holds",
    "status": "status severity",
    "plain": "rank year policy_year",
    "decimal": "z multiplier chosen_claim_months expected_count forecast_claim_count",
    "percent": """loss_ratio combined_ratio net_loss_ratio net_combined_ratio past_combined_ratio
        first_loss_ratio rejected_share explained_share actual_to_expected lower_95 upper_95
        standard_lapse_rate observed_lapse_rate chosen_lapse_rate accuracy mortgage_recall
        consumer_recall survival std_error smoothed_survival combined_ratio_p05
        combined_ratio_p50 combined_ratio_p95 probability_unacceptable lifetime_combined_ratio""",
    "change": "break_even_change premium_change gap_ratio claim_count_error claims_incurred_error",
    "points": "combined_ratio_change net_combined_ratio_change",
    "rate": "standard_frequency observed_frequency chosen_frequency crude_q q current_q",
    "signed": "adjustment gap result_change prior_years_claims prior_years_result",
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
}


def columns(keys: str) -> list[Column]:
    """Columns for the names in `keys`. A name that is not listed above is a whole number."""
    return [
        Column(
            key, _LABELS.get(key, key.replace("_", " ").capitalize()), _FORMAT_OF.get(key, "whole")
        )
        for key in keys.split()
    ]
