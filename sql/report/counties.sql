-- A month's counties with their places, the least served first.
-- months_short counts the complete months running, up to this one, with under $short_share of the fair share.
WITH places AS (
    SELECT county, arg_max_null(fips, from_month) AS fips,
           arg_max(latitude, from_month) AS latitude, arg_max(longitude, from_month) AS longitude
    FROM counties WHERE from_month <= $month GROUP BY county
), earlier AS (
    SELECT county, month,
           max(month) FILTER (received_lbs >= $short_share * fair_share_lbs) OVER (PARTITION BY county) AS last_served
    FROM county_service WHERE month <= $month
), runs AS (
    SELECT county, count(*) FILTER (last_served IS NULL OR month > last_served) AS months_short
    FROM earlier GROUP BY county
)
SELECT *, if(fair_share_lbs > 0, received_lbs / fair_share_lbs, 1) AS share
FROM county_service JOIN places USING (county) JOIN runs USING (county)
WHERE month = $month
ORDER BY share, gap_lbs, county
