-- For each month, the figures that its finding needs from outside monthly_history.
SELECT month, any_value(same_pounds_cost_usd) AS same_cost_usd, sum(closing_lbs - opening_lbs) AS stock_change_lbs
FROM routing_savings JOIN inventory USING (month)
GROUP BY month
