-- For each county that fell: its pounds a month before the fall and from then to $month, by agency and as direct food.
-- The pounds before are the county's usual ones, split as its food was in the 12 months before the fall.
WITH falls AS (
    SELECT unnest($county) AS county, unnest($since) AS since,
           unnest($usual_lbs) AS usual_lbs, unnest($received_lbs) AS received_lbs
), spans AS (
    SELECT c.county, c.usual_lbs, c.received_lbs, s.month, s.month >= c.since AS is_recent
    FROM falls c JOIN county_service s ON s.county = c.county AND s.month <= $month
    QUALIFY is_recent OR row_number() OVER (PARTITION BY c.county, is_recent ORDER BY s.month DESC) <= 12
), lines AS (
    SELECT county, agency, direct, is_recent,
           sum(pounds) / nullif(sum(sum(pounds)) OVER (PARTITION BY county, is_recent), 0)
               * if(is_recent, received_lbs, usual_lbs) AS lbs
    FROM spans JOIN shipments USING (county, month)
    WHERE destination_type = 'county'
    GROUP BY county, agency, direct, is_recent, received_lbs, usual_lbs
)
SELECT county, agency, grouping(agency) = 1 AS is_direct,
       round(coalesce(sum(lbs) FILTER (NOT is_recent), 0), 3) AS lbs_before,
       round(coalesce(sum(lbs) FILTER (is_recent), 0), 3) AS lbs_now
FROM lines
GROUP BY GROUPING SETS ((county, agency), (county, direct))
HAVING agency IS NOT NULL OR direct
ORDER BY lbs_before - lbs_now DESC, agency
