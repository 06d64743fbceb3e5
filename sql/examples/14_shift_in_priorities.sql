-- When did our priorities shift, and what were the weights and miles before and after?
SELECT now.month, now.drift, now.turn, now.turn_since, now.fairer,
       earlier.weights_region AS weights_region_before, now.weights_region AS weights_region_after,
       earlier.w_equity AS w_equity_before, now.w_equity AS w_equity_after,
       earlier.equity_miles_min AS equity_miles_before, now.equity_miles_min AS equity_miles_after
FROM monthly_history now
JOIN monthly_history earlier ON earlier.month = now.compared_with
WHERE now.drift IN ('weight_shift', 'region_change')
ORDER BY now.month
