-- A row per row of the loans extract. It has no partner (`owner`) and no amount at `stake`.
SELECT *, NULL::VARCHAR AS owner, NULL::DOUBLE AS stake FROM given_loans
