-- For each complete month, the sum of the hashes of all rows that are dated up to it.
-- report/fingerprints.py fills in the rows.
WITH monthly AS (SELECT month, sum(hash) AS hash FROM ({rows}) GROUP BY month),
so_far AS (SELECT month, sum(hash) OVER (ORDER BY month) AS hash FROM monthly)
SELECT month, hash::VARCHAR FROM so_far SEMI JOIN monthly_history USING (month) ORDER BY month
