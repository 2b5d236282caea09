-- Months between instalments, which are 0 for a single premium; instalments a year, which are then NULL;
-- and whole months on the 30E/360 scale.
CREATE OR REPLACE TEMP MACRO premium_months(premium_type) AS
CASE premium_type
    WHEN 'single' THEN 0 WHEN 'monthly' THEN 1 WHEN 'quarterly' THEN 3 WHEN 'half_yearly' THEN 6 WHEN 'annual' THEN 12
END;

CREATE OR REPLACE TEMP MACRO instalments_a_year(premium_type) AS 12 // nullif(premium_months(premium_type), 0);

CREATE OR REPLACE TEMP MACRO whole_months(earlier, later) AS
(date_diff('month', earlier, later) - (least(day(later), 30) < least(day(earlier), 30))::INTEGER)::INTEGER
