-- One row per month and county: its last 12 complete months, or as many as there are.
-- month: The last of those months, as its 1st.
-- county: The county.
-- months: How many months are added up.
-- received_lbs: Pounds received in them, direct food included.
-- direct_lbs: The part of them that was not the bank's to allocate.
-- fair_share_lbs: The county's fair shares in them, added up. An area's is split by what each member received.
-- share: Received over fair share: 1 is just its share. In an area, the area's.
-- mpin: Meals per person in need, in the mean month. In an area, the area's.
-- area: The area whose fair share the county shares, if any.
WITH numbered AS (
    SELECT *, dense_rank() OVER (ORDER BY month) AS month_number FROM county_service
), years AS (
    SELECT month, county, area, count(*) OVER latest AS months,
           sum(received_lbs) OVER latest AS received_lbs,
           sum(direct_lbs) OVER latest AS direct_lbs,
           sum(fair_share_lbs) OVER latest AS fair_share_lbs,
           sum(mpin * people_in_need) OVER latest AS meals,
           sum(people_in_need) OVER latest AS people
    FROM numbered
    WINDOW latest AS (PARTITION BY county ORDER BY month_number RANGE BETWEEN 11 PRECEDING AND CURRENT ROW)
), areas AS (
    SELECT *, sum(received_lbs) OVER members / nullif(sum(fair_share_lbs) OVER members, 0) AS share,
           sum(meals) OVER members / sum(people) OVER members AS mpin
    FROM years WINDOW members AS (PARTITION BY month, area, CASE WHEN area IS NULL THEN county END)
)
SELECT month, county, months, received_lbs, direct_lbs,
       CASE WHEN area IS NOT NULL AND share > 0 THEN received_lbs / share ELSE fair_share_lbs END AS fair_share_lbs,
       share, mpin, area
FROM areas ORDER BY month, county
