-- Every county in the last $months months that were analysed, up to $month, less the $left_out.
SELECT month, county, area, received_lbs, people_in_need, fair_share_lbs
FROM county_service
WHERE month IN (
    SELECT DISTINCT month FROM county_service
    WHERE month <= $month AND NOT list_contains($left_out::DATE[], month)
    ORDER BY month DESC LIMIT $months
)
ORDER BY month, county
