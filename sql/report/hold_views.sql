-- Every page reads these views, so each is worked out once. A temporary table hides the view of its name,
-- for this connection alone. On such small tables, more threads only cost time.
SET threads = 1;
CREATE TEMP TABLE monthly_history AS FROM monthly_history;
CREATE TEMP TABLE open_findings AS FROM open_findings;
CREATE TEMP TABLE county_year AS FROM county_year
