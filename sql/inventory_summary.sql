-- One row per month: the balance for the whole network. With shipments alone, no food counts as unrecorded.
SELECT month,
       sum(supply_lbs) AS supply,
       sum(missing_lbs) AS unrecorded_lbs,
       sum(missing_lbs) / greatest(supply, sum(missing_lbs), 1e-9) AS unrecorded_share,
       sum(donated_lbs) AS donated_lbs,
       sum(shipped_lbs) AS shipped_lbs,
       sum(waste_lbs) AS waste_lbs,
       sum(closing_lbs) AS closing_lbs,
       sum(working_lbs) AS working_lbs,
       string_agg(facility, ', ' ORDER BY facility) FILTER (missing_lbs > 0) AS short_facilities
FROM (SELECT *, if(shipments_only, 0, unrecorded_lbs) AS missing_lbs FROM inventory)
WHERE month IN $months GROUP BY month ORDER BY month
