-- When something that happened between two closes is taken to have: the 15th or, if months were
-- skipped, the middle day.
CREATE OR REPLACE TEMP MACRO middle_day(earlier, later) AS
earlier + if(later - earlier <= 31, 15, (later - earlier + 1) // 2)::INTEGER
