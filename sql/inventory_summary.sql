-- One row per month: the balance for the whole network.
SELECT month,
       sum(supply_lbs) AS supply,
       sum(unrecorded_lbs) AS unrecorded_lbs,
       sum(unrecorded_lbs) / greatest(supply, sum(unrecorded_lbs), 1e-9) AS unrecorded_share,
       min(closing_lbs) AS least_closing_lbs,
       abs(supply - sum(shipped_lbs + waste_lbs + closing_lbs)) / greatest(supply, 1) AS imbalance,
       string_agg(facility, ', ' ORDER BY facility) FILTER (unrecorded_lbs > 0) AS short_facilities
FROM inventory WHERE month IN $months GROUP BY month ORDER BY month
