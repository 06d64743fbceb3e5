-- How much did we ship each month, how evenly, and at what cost?
SELECT month, supply_lbs, shipped_share, inequity_share, cost_usd, region
FROM monthly_history
ORDER BY month
