-- The food that came to each facility in each complete month, less what it sent outside the service area.
-- Where the books do not balance, in that month or in the latest, what went out stands in for it.
WITH months AS (
    SELECT month, unbalanced OR arg_max(unbalanced, month) OVER () AS unbalanced
    FROM observed_criteria SEMI JOIN (FROM month_status WHERE status = 'complete') USING (month)
)
SELECT month, facility AS name,
       CASE WHEN months.unbalanced THEN shipped_lbs + transfers_out_lbs - transfers_in_lbs
            ELSE supply_lbs - opening_lbs END AS pounds
FROM inventory JOIN months USING (month)
