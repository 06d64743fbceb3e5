-- What was done in $months, added up.
SELECT sum(shipped_lbs) AS shipped_lbs, sum(cost_usd) AS cost_usd,
       sum(inequity_lbs) / nullif(2 * sum(shipped_lbs + coalesce(direct_lbs, 0)), 0) AS beyond_share,
       coalesce(avg(waste_lbs), 0) AS monthly_waste_lbs
FROM observed_criteria WHERE list_contains($months, month)
