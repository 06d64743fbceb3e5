-- Which counties have gone short for months on end?
SELECT county, first_month, last_month, months, shortfall_lbs, share_received, ongoing
FROM underserved_counties
ORDER BY ongoing DESC, shortfall_lbs DESC
LIMIT 10
