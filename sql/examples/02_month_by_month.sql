-- How much did we ship each month, how evenly, and at what cost? With shipments alone, what was left is unknown.
SELECT month, shipped_lbs, direct_lbs, CASE WHEN NOT shipments_only THEN left_lbs END AS left_lbs, inequity_share,
       cost_usd, even_cost_usd, region
FROM monthly_history
ORDER BY month
