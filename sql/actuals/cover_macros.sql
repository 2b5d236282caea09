-- Months between instalments, which are 0 for a single premium; and whole months on the 30E/360 scale.
CREATE OR REPLACE TEMP MACRO premium_months(premium_type) AS
CASE premium_type WHEN 'single' THEN 0 WHEN 'monthly' THEN 1 WHEN 'quarterly' THEN 3 WHEN 'annual' THEN 12 END;

CREATE OR REPLACE TEMP MACRO whole_months(earlier, later) AS
(date_diff('month', earlier, later) - (least(day(later), 30) < least(day(earlier), 30))::INTEGER)::INTEGER
