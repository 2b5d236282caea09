-- A row per text file that is published in the tables/ folder of the close's reports.
CREATE TABLE IF NOT EXISTS exports (topic VARCHAR, name VARCHAR, content VARCHAR)
