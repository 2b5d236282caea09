scheme_terms:
  comment: A row per scheme, cover and date from which its terms hold.
  columns:
    country:
    partner:
    scheme_id:
    cover:
    valid_from: [DATE, The first day on which they hold. NULL for the first terms.]
    applies_to: [VARCHAR, "all, or new_business for the covers that start from that day."]
    currency: &currency [VARCHAR, The scheme's own currency.]
    commission_rate: [DOUBLE, The partner's commission.]
    broker_commission_rate: [DOUBLE, The broker's commission.]
    expense_rate: [DOUBLE, "The insurer's expenses, as a share of earned premium."]
    profit_share_rate: [DOUBLE, The partner's share of the profit.]
    profit_share_pool: [VARCHAR, The account that it shares with other schemes. NULL if it has its own.]
    quota_share: [DOUBLE, The share ceded to the reinsurer.]
    deferred_days: [INTEGER, The deferred period.]
    max_benefit_months: [INTEGER, The most months that a claim is paid. NULL if there is no limit.]
scheme_balances:
  comment: >-
    A row per month of booking and scheme, with its running totals and reserves as they stood, in the
    scheme's own currency unless stated. Do not sum over months. Like booked, a first close puts each
    past month in itself, and no later close changes a row. NULL where an earlier release booked the
    month and did not keep the figure.
  columns:
    month: [DATE, First day of the month of booking.]
    partner:
    scheme_id:
    currency: *currency
    exchange_rate: &exchange_rate [DOUBLE, "The month's rate, in the book's currency per unit."]
    is_estimated:
    is_from_first_close: [BOOLEAN, "Whether the month is as a first close found it, that close's own month included."]
    written_premium_to_date: [DOUBLE, "Premium fallen due, without tax."]
    refunds_to_date: [DOUBLE, Premium returned on lapses.]
    earned_premium_to_date: [DOUBLE, Premium earned.]
    partner_commission_to_date: [DOUBLE, "The partner's commission on earned premium, less clawback."]
    partner_commission_paid_to_date: [DOUBLE, "The partner's commission on written premium less refunds, less clawback."]
    claims_paid_to_date: [DOUBLE, "Claims paid. A first close dates them by the payments extract, or else by the event."]
    claims_incurred_to_date: [DOUBLE, "Cost of claims: paid, reserved and IBNR."]
    profit_share_to_date: [DOUBLE, Profit share accrued to the partner.]
    broker_commission_to_date: [DOUBLE, "The broker's part of the commission in booked, in the book's currency."]
    broker_commission_paid_to_date: [DOUBLE, "The broker's part of the commission_paid in booked, in the book's currency."]
    unearned_premium: [DOUBLE, Unearned premium at the end of the month.]
    case_reserves: [DOUBLE, Reserves for reported claims at the end of the month.]
    ibnr: [DOUBLE, "The reserve for claims not yet reported, at the end of the month."]
profit_share_accounts:
  comment: >-
    A row per statement year, profit-share account and accident month, in the account's currency.
    A statement year holds its own months, and those of the earlier years that its closes restated,
    as its last close knew them. No later close changes it. Losses are negative.
  columns:
    statement_year: &statement_year [INTEGER, The calendar year whose last close gave these figures.]
    account: &account [INTEGER, "The account's number, which holds only within the close and statement year."]
    month:
    profit_share_pool: [VARCHAR, The pool whose account it is. NULL for a scheme's own.]
    opened_on: [DATE, The day on which a new rate or pool opened it. NULL for the first terms.]
    currency: *currency
    exchange_rate: *exchange_rate
    profit_share_rate: [DOUBLE, The partner's share of the profit.]
    carries_losses: [BOOLEAN, Whether a loss at the end of a year is carried to the next.]
    result: [DOUBLE, "The month's earned premium, less claims, commission and expenses."]
    loss_brought_forward: [DOUBLE, "In January, the loss carried from the year before."]
    loss_transferred: [DOUBLE, "The loss taken over from an account that closes. Positive in the account that passes it on."]
    balance: [DOUBLE, "The year's result, loss brought forward and loss transferred, up to this month."]
    profit_share: [DOUBLE, "The month's change in the rate times the balance, which counts as 0 when negative."]
profit_share_results:
  comment: >-
    A row per statement year, account, accident year and scheme of profit_share_accounts, with what
    makes up its result, in the account's currency.
  columns:
    statement_year: *statement_year
    account: *account
    year:
    partner:
    scheme_id:
    earned_premium:
    claims_incurred:
    partner_commission: [DOUBLE, "The partner's commission on earned premium, less clawback."]
    broker_commission: [DOUBLE, The broker's.]
    expenses:
