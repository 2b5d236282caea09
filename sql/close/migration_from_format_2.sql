-- Changes a copy of a close of format 2 into one of format 3. No figure changes: its contracts had none
-- of the terms that format 3 adds.
CREATE TABLE recognised_identifiers (code VARCHAR, identifier VARCHAR);
DROP TABLE IF EXISTS signed_ratios;  -- only the marts have it now
CREATE TABLE premium_rates (
    premium_table VARCHAR, sex VARCHAR, smoker VARCHAR, youngest INTEGER, oldest INTEGER, premium_rates DOUBLE[]
);
ALTER TABLE covers ALTER exit_reason TYPE ENUM ('lapse', 'death', 'other', 'partner_ended', 'claim');
ALTER TABLE dated_covers ALTER exit_reason TYPE ENUM ('lapse', 'death', 'other', 'partner_ended', 'claim');
ALTER TABLE premium_changes ALTER exit_reason TYPE ENUM ('lapse', 'death', 'other', 'partner_ended', 'claim');
CREATE OR REPLACE TABLE claims AS
SELECT * REPLACE (if(status = 'declined', 0, reserve) AS reserve), status <> 'declined' AS is_counted, event_date AS incurred_on
FROM claims;
