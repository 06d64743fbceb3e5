-- When did our way of working change, and from what to what?
SELECT now.month, now.drift, earlier.region AS region_before, now.region AS region_after,
       earlier.shipped_lbs AS shipped_lbs_before, now.shipped_lbs AS shipped_lbs_after,
       earlier.inequity_share AS inequity_before, now.inequity_share AS inequity_after
FROM monthly_history now
JOIN monthly_history earlier ON earlier.month = now.compared_with
ORDER BY now.month
