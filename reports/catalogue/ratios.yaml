ratios_by_year:
  comment: >-
    A row per calendar year for the book and for each partner, scheme and cover: actual months, run-off
    and new business together. Each level adds up to the book, so filter on one.
  columns:
    level: [VARCHAR, "book, partner, scheme or cover."]
    year:
    country: [VARCHAR, NULL but for a scheme.]
    partner: [VARCHAR, NULL for the book and for a cover.]
    scheme_id: [VARCHAR, NULL but for a scheme.]
    cover: [VARCHAR, NULL but for a cover.]
    earned_premium:
    claims_incurred:
    result: [DOUBLE, "Earned premium less claims, commission, expenses and profit share."]
    loss_ratio:
    combined_ratio:
    net_result: [DOUBLE, The result after the quota share.]
    net_loss_ratio:
    net_combined_ratio:
    is_estimated:
