-- The people in need whom the bank serves in each county, in each of $months.
SELECT month, county, area, people_in_need * served_share AS people
FROM unnest($months::DATE[]) AS months(month), counties_in(month) ORDER BY month, county
