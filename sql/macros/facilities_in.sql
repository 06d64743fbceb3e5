-- The facilities that are open in a month, each with the row that applies then.
CREATE OR REPLACE MACRO facilities_in(the_month) AS TABLE
FROM facilities
WHERE from_month <= the_month
QUALIFY from_month = max(from_month) OVER (PARTITION BY facility) AND coalesce(the_month <= to_month, true)
