-- A month's counties with their places and their last 12 months, the least served over those months first.
-- months_short counts the complete months running, up to this one, with under $short_share of the fair share.
WITH earlier AS (
    SELECT county, month, received_lbs, fair_share_lbs, if(fair_share_lbs > 0, received_lbs / fair_share_lbs, 1) AS share,
           row_number() OVER (PARTITION BY county ORDER BY month DESC) AS age
    FROM county_service WHERE month <= $month
), runs AS (
    SELECT county, coalesce(min(age) FILTER (share >= $short_share) - 1, count(*)) AS months_short,
           any_value(share) FILTER (age = 1) AS share,
           list(share ORDER BY month) FILTER (age <= 12) AS shares,
           avg(received_lbs) FILTER (age <= 3) AS recent_lbs,
           avg(fair_share_lbs) FILTER (age <= 3) AS recent_fair_lbs,
           coalesce(recent_lbs / nullif(recent_fair_lbs, 0), 1) AS recent_share
    FROM earlier GROUP BY county
)
SELECT s.*, c.fips, c.latitude, c.longitude, runs.* EXCLUDE (county),
       y.months, y.received_lbs AS year_lbs, y.direct_lbs AS year_direct_lbs, y.mpin AS year_mpin,
       y.received_lbs - y.fair_share_lbs AS year_gap_lbs, coalesce(y.share, 1) AS year_share
FROM county_service s JOIN counties_in($month) c USING (county) JOIN runs USING (county)
JOIN county_year y USING (month, county)
WHERE month = $month
ORDER BY round(year_share, 9), year_gap_lbs, county
