-- For each month from $first on: how evenly each kind of food was shared over the last 12 complete months.
-- Produce comes first, then the largest. The row with no kind is all food. It needs gather.sql.
-- `counties` and `shares` list each county's share of its fair share, the least first.
WITH lines AS (
    FROM page_kinds
    UNION ALL BY NAME
    SELECT month, county, false AS is_produce, received_lbs::DECIMAL(18, 3) AS received_lbs,
           fair_share_lbs::DECIMAL(18, 3) AS fair_share_lbs
    FROM county_service
), years AS (
    SELECT page AS month, kind, is_produce, county, sum(received_lbs) AS received, sum(fair_share_lbs) AS due
    FROM lines JOIN page_years USING (month) WHERE page >= $first GROUP BY ALL
), areas AS (
    SELECT month, kind, is_produce, county, received, served.county IS NOT NULL AS is_served,
           (sum(received) OVER members)::DOUBLE AS area_lbs, (sum(due) OVER members)::DOUBLE AS area_due,
           abs(area_lbs - area_due) / count(*) OVER members AS gap, area_lbs / nullif(area_due, 0) AS share
    FROM years LEFT JOIN county_service served USING (month, county)
    WINDOW members AS (PARTITION BY month, kind, is_produce, area, if(area IS NULL, county, NULL))
)
SELECT month, kind, is_produce, sum(received)::DOUBLE AS pounds, sum(gap) / (2 * pounds) AS inequity_share,
       list(county ORDER BY share, area_due DESC, county) FILTER (is_served AND area_due > 0) AS counties,
       list_sort(list(share) FILTER (is_served AND area_due > 0)) AS shares
FROM areas GROUP BY month, kind, is_produce HAVING pounds > 0
ORDER BY month, is_produce DESC, pounds DESC, kind
