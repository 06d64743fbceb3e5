-- The counties served in a month, each with the row that applies then.
CREATE OR REPLACE MACRO counties_in(the_month) AS TABLE
FROM counties
WHERE from_month <= the_month
QUALIFY from_month = max(from_month) OVER (PARTITION BY county)
