breakdowns:
  comment: >-
    A row per dimension, value, block (`basis`), year, scheme and cover. Each dimension adds up to
    performance, so always choose one.
  columns:
    dimension: [VARCHAR, "underwriting_year, entry_age_band, sex, or one of the dimensions of book.yaml."]
    value: [VARCHAR, "Its value, as text. (unknown) where the extracts do not give it."]
    basis:
    year:
    country:
    partner:
    scheme_id:
    cover:
    exposure_years:
    written_premium:
    refunds:
    earned_premium:
    claim_count:
    claims_incurred:
    ibnr:
    commission:
    commission_paid:
    expenses:
    profit_share:
    ceded_premium:
    ceded_claims:
    reinsurance_commission:
    ceded_profit_share:
claims_triangle:
  comment: A row per accident year, development year, scheme and cover. Amounts are cumulative, so do not sum over development years.
  columns:
    accident_year: [INTEGER, The calendar year of the claim's event.]
    development_year: [INTEGER, "0 for the accident year itself. The latest ends at the valuation date."]
    country:
    partner:
    scheme_id:
    cover:
    paid: [DOUBLE, Claims paid by the end of the development year.]
    incurred: [DOUBLE, "Claims paid and reserved at that date, without IBNR."]
    is_reconstructed: [BOOLEAN, "No close stood at that date, so incurred is today's cost of the claims reported by then."]
    estimated_paid: [DOUBLE, "The part of paid that has no payment date, and is only estimated to have been paid by then."]
