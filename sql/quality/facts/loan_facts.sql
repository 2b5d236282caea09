-- A row per row of the loans extract, which belongs to no partner and holds no premium.
SELECT *, NULL::VARCHAR AS owner, NULL::DOUBLE AS stake FROM given_loans
