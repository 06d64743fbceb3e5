-- How evenly each kind of food was shared over the last 12 complete months, produce first and then the largest.
-- The row with no kind is all food. `counties` lists each one's share of its fair share, the least first.
WITH year AS (
    SELECT DISTINCT month FROM county_service WHERE month <= $month ORDER BY month DESC LIMIT 12
), lines AS (
    FROM page_kinds
    UNION ALL BY NAME
    SELECT month, county, false AS is_produce, received_lbs::DECIMAL(28, 6) AS received_lbs,
           fair_share_lbs::DECIMAL(28, 6) AS fair_share_lbs
    FROM county_service
), places AS (
    SELECT kind, is_produce, list(DISTINCT county) FILTER (served.county IS NOT NULL) AS members,
           sum(received_lbs) AS received, sum(fair_share_lbs) AS due
    FROM lines SEMI JOIN year USING (month)
    LEFT JOIN (SELECT county, area FROM county_service WHERE month = $month) served USING (county)
    GROUP BY kind, is_produce, coalesce('area ' || area, 'county ' || county)
)
SELECT kind, is_produce, sum(received)::DOUBLE AS pounds, sum(abs(received - due))::DOUBLE / (2 * pounds) AS inequity_share,
       flatten(list(
           [{'county': county, 'share': received::DOUBLE / due::DOUBLE} FOR county IN list_sort(members)]
           ORDER BY received::DOUBLE / due::DOUBLE, due DESC, list_sort(members)
       ) FILTER (due > 0 AND members IS NOT NULL)) AS counties
FROM places GROUP BY kind, is_produce HAVING pounds > 0
ORDER BY is_produce DESC, pounds DESC, kind
