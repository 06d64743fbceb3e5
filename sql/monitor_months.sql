-- What the monitor reads of each of the $months, apart from its counties and its policy map.
SELECT month, [f_equity, f_effectiveness, f_efficiency] AS observed,
       shipped_lbs, supply_lbs, direct_lbs, working_lbs, stock_lbs, collapsed,
       shipments_only OR unbalanced AS supply_unknown, facilities, transport
FROM observed_criteria
JOIN work.transports USING (month)
JOIN (SELECT month, list(facility ORDER BY facility) AS facilities FROM inventory GROUP BY month) USING (month)
WHERE list_contains($months, month)
