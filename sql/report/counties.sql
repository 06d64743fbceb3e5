-- The counties of each month from $first to $last, with their places and their last 12 months.
-- The least served over those months come first. "Recent" is the last three. In an area, shares are the area's.
-- months_short counts the complete months running with under $short_share of the fair share.
WITH numbered AS (
    SELECT *, sum(received_lbs) OVER members AS area_lbs, sum(fair_share_lbs) OVER members AS area_fair_lbs,
           coalesce(area_lbs / nullif(area_fair_lbs, 0), 1) AS share,
           row_number() OVER (PARTITION BY county ORDER BY month) AS number
    FROM county_service WHERE month <= $last
    WINDOW members AS (PARTITION BY month, area, if(area IS NULL, county, NULL))
), runs AS (
    SELECT *, number - max(if(share >= $short_share, number, 0)) OVER so_far AS months_short,
           list(share) OVER (so_far ROWS 11 PRECEDING) AS shares,
           avg(received_lbs) OVER recent AS recent_lbs, avg(fair_share_lbs) OVER recent AS recent_fair_lbs,
           coalesce(sum(area_lbs) OVER recent / nullif(sum(area_fair_lbs) OVER recent, 0), 1) AS recent_share
    FROM numbered
    WINDOW so_far AS (PARTITION BY county ORDER BY month), recent AS (PARTITION BY county ORDER BY month ROWS 2 PRECEDING)
), places AS (
    SELECT m.month, county, fips, latitude, longitude
    FROM (SELECT DISTINCT month FROM county_service WHERE month BETWEEN $first AND $last) m, counties_in(m.month)
)
SELECT runs.*, fips, latitude, longitude,
       y.months, y.received_lbs AS year_lbs, y.mpin AS year_mpin,
       y.received_lbs - y.fair_share_lbs AS year_gap_lbs, coalesce(y.share, 1) AS year_share
FROM runs JOIN places USING (month, county) JOIN county_year y USING (month, county)
ORDER BY month, round(year_share, 9), round(year_gap_lbs, 3), county
