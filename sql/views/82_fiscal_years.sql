-- One row per fiscal year and county: its complete months so far, added up.
-- months: How many months are added up.
-- received_lbs: Pounds received in them, direct food included.
-- fair_share_lbs: The county's fair shares in them, added up.
-- mpin: Meals per person in need in those months, with a twelfth of other_meals for each. In an area, the area's.
SELECT fiscal_year, county, count(*) AS months, sum(received_lbs) AS received_lbs,
       sum(fair_share_lbs) AS fair_share_lbs, sum(mpin) AS mpin
FROM fiscal_months GROUP BY fiscal_year, county ORDER BY fiscal_year, county
