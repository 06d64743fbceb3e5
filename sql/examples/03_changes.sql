-- When did our priorities change, and from what to what?
SELECT now.month, now.drift, earlier.region AS region_before, now.region AS region_after,
       earlier.shipped_share AS shipped_before, now.shipped_share AS shipped_after
FROM monthly_history now
JOIN monthly_history earlier ON earlier.month = now.compared_with
ORDER BY now.month
