-- The $most largest agencies of each county over the last 12 complete months.
-- The counties that lean most on one agency come first.
WITH year AS (
    SELECT DISTINCT month FROM county_service WHERE month <= $month ORDER BY month DESC LIMIT 12
), totals AS (
    SELECT county, agency, sum(received_lbs)::DOUBLE AS year_lbs,
           coalesce(sum(received_lbs) FILTER (month = $month), 0)::DOUBLE AS month_lbs
    FROM page_agencies SEMI JOIN year USING (month) GROUP BY ALL HAVING year_lbs > 0
), whole AS (
    SELECT county, sum(received_lbs::DECIMAL(28, 6))::DOUBLE AS county_lbs, count(*) AS months
    FROM county_service SEMI JOIN year USING (month) GROUP BY county HAVING max(month) = $month AND county_lbs > 0
)
SELECT county, agency, year_lbs / months AS usual_lbs, month_lbs, least(year_lbs / county_lbs, 1) AS share,
       count(*) OVER (PARTITION BY county) AS agencies
FROM totals JOIN whole USING (county)
QUALIFY row_number() OVER (PARTITION BY county ORDER BY year_lbs DESC, agency) <= $most
ORDER BY max(share) OVER (PARTITION BY county) DESC, county, year_lbs DESC, agency
