-- Every county in the last $months months that were analysed, up to $month.
SELECT month, county, area, received_lbs, people_in_need, fair_share_lbs
FROM county_service
WHERE month IN (SELECT DISTINCT month FROM county_service WHERE month <= $month ORDER BY month DESC LIMIT $months)
ORDER BY month, county
