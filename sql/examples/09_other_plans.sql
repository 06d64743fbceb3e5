-- What would other priorities have done with the latest month's food?
SELECT plan, shipped_lbs, left_lbs, mpin_min, mpin_max, cost_usd
FROM plan_comparisons
WHERE month = (SELECT month FROM current_state)
ORDER BY plan
