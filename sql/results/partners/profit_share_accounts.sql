-- A row per statement year, profit-share account and accident month. Earlier statement years stay.
SELECT
    statement_year, account::INTEGER AS account, make_date(month // 12, month % 12 + 1, 1) AS month,
    pool::VARCHAR AS profit_share_pool, opened_on::DATE AS opened_on, currency::VARCHAR AS currency,
    exchange_rate, profit_share_rate, $carries_losses AS carries_losses,
    result, loss_brought_forward, loss_transferred, balance, profit_share
FROM account_months JOIN statement_years USING (year)
UNION ALL BY NAME
FROM earlier_profit_share_accounts WHERE statement_year < year($valuation_date)
ORDER BY statement_year, account, month
