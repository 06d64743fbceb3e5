-- The figures that a month's finding needs from outside monthly_history.
SELECT same_pounds_cost_usd AS same_cost_usd,
       (SELECT sum(closing_lbs - opening_lbs) FROM inventory WHERE month = $month) AS stock_change_lbs
FROM routing_savings WHERE month = $month
