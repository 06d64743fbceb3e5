-- One row per complete month, kind of food and county, for the kinds that went out that month.
-- month: The month, as its 1st.
-- county: The county.
-- category: The kind of food, as the export names it.
-- is_produce: Whether that name says produce, or fresh fruit or vegetables.
-- received_lbs: Net pounds of that kind, direct food included.
-- fair_share_lbs: All pounds of that kind, times the county's part of the month's fair shares.
-- share: Received over fair share. Counties of one area show the area's.
WITH lines AS (
    SELECT month, category, county, greatest(sum(pounds::DECIMAL(18, 4)), 0) AS pounds
    FROM shipments SEMI JOIN county_service USING (month, county)
    WHERE destination_type = 'county' AND category IS NOT NULL GROUP BY ALL
), kinds AS (
    SELECT month, category, sum(pounds)::DOUBLE AS kind_lbs FROM lines GROUP BY ALL HAVING kind_lbs > 0
), parts AS (
    SELECT month, county, coalesce('area ' || area, 'county ' || county) AS place,
           fair_share_lbs / nullif(sum(fair_share_lbs::DECIMAL(18, 4)) OVER (PARTITION BY month), 0)::DOUBLE AS part
    FROM county_service
), grid AS (
    SELECT month, category, county, coalesce(pounds, 0)::DOUBLE AS received_lbs, kind_lbs * part AS due_lbs,
           sum(received_lbs) OVER one_place AS place_lbs, sum(due_lbs) OVER one_place AS place_due_lbs
    FROM parts JOIN kinds USING (month) LEFT JOIN lines USING (month, category, county)
    WINDOW one_place AS (PARTITION BY month, category, place)
)
SELECT month, category, county,
       regexp_matches(lower(category), '\bproduce\b|\bfresh\W+(fruit|veg)|(fruit|veg)\w*\W+fresh\b')
           AND NOT regexp_matches(lower(category), '\b(non|not)\W*produce|canned|frozen') AS is_produce,
       received_lbs,
       CASE WHEN place_lbs > 0 THEN place_due_lbs * received_lbs / place_lbs ELSE due_lbs END AS fair_share_lbs,
       place_lbs / nullif(place_due_lbs, 0) AS share
FROM grid
