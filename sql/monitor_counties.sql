-- What each county got and needed in the $months.
SELECT month, county, area, received_lbs, people_in_need
FROM county_service WHERE list_contains($months, month) ORDER BY month, county
