-- For each month from $first on: the $most largest agencies of each county over the last 12 complete months.
-- The counties that lean most on one agency come first. It needs gather.sql.
WITH totals AS (
    SELECT page, county, agency, sum(received_lbs)::DOUBLE AS year_lbs,
           coalesce(sum(received_lbs) FILTER (month = page), 0)::DOUBLE AS month_lbs
    FROM page_agencies JOIN page_years USING (month) WHERE page >= $first GROUP BY ALL HAVING year_lbs > 0
), whole AS (
    SELECT page, county, sum(received_lbs::DECIMAL(18, 3))::DOUBLE AS county_lbs, count(*) AS months
    FROM county_service JOIN page_years USING (month) WHERE page >= $first
    GROUP BY page, county HAVING max(month) = page AND county_lbs > 0
)
SELECT page AS month, county, agency, year_lbs / months AS usual_lbs, month_lbs,
       least(year_lbs / county_lbs, 1) AS share, count(*) OVER (PARTITION BY page, county) AS agencies
FROM totals JOIN whole USING (page, county)
QUALIFY row_number() OVER (PARTITION BY page, county ORDER BY year_lbs DESC, agency) <= $most
ORDER BY page, max(share) OVER (PARTITION BY page, county) DESC, county, year_lbs DESC, agency
