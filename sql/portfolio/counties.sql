-- A bank's counties in a month, with their whole need and their last 12 complete months or fewer.
SELECT county, c.fips, c.latitude, c.longitude, c.people_in_need, c.served_share,
       y.months, y.received_lbs, y.fair_share_lbs, y.mpin
FROM county_year y JOIN counties_in($month) c USING (county)
WHERE y.month = $month
ORDER BY county
