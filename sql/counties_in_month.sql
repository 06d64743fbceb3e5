-- The counties served in a month, each with the need estimate that applies.
SELECT * FROM counties
WHERE from_month <= $month
QUALIFY from_month = max(from_month) OVER (PARTITION BY county)
ORDER BY county
