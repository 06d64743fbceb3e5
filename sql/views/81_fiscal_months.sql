-- One row per complete month and county: what the month adds to its fiscal year.
-- fiscal_year: The fiscal year, named for the year in which it ends.
-- mpin: Meals per person in need, with a twelfth of other_meals. In an area, the area's.
SELECT s.month,
       year(s.month) + coalesce(y.fiscal_year_starts BETWEEN 2 AND month(s.month), false)::INTEGER AS fiscal_year,
       s.county, s.received_lbs, s.fair_share_lbs, s.people_in_need,
       s.mpin + coalesce(sum(c.other_meals) OVER members / 12 / nullif(sum(s.people_in_need) OVER members, 0), 0) AS mpin
FROM county_service s
ASOF LEFT JOIN counties c ON c.county = s.county AND c.from_month <= s.month
LEFT JOIN year_settings y ON true
WINDOW members AS (PARTITION BY s.month, s.area, CASE WHEN s.area IS NULL THEN s.county END)
ORDER BY s.month, s.county
