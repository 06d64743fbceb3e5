-- What each county received in each of $months, against its fair share of all that the counties received.
-- An area's fair share is split by what each member received, or by need if none received any.
-- solvers/criteria.py says the same of plans.
INSERT INTO county_service BY NAME
WITH received AS (
    SELECT month, county, area, served_share, capacity_lbs AS stated_lbs, people_in_need * served_share AS people,
           coalesce(sum(pounds::DECIMAL(28, 6)), 0) AS exact_lbs,
           coalesce(sum(pounds) FILTER (flow = 'direct'), 0) AS direct_lbs
    FROM (SELECT unnest($months::DATE[]) AS month) CROSS JOIN counties_in(month)
    LEFT JOIN (SELECT * RENAME (destination AS county) FROM monthly_flows WHERE flow IN ('shipped', 'direct'))
        USING (month, county)
    GROUP BY ALL
), areas AS (
    SELECT *, exact_lbs::DOUBLE AS received_lbs,
           (sum(exact_lbs) OVER (PARTITION BY month))::DOUBLE AS all_lbs,
           (sum(people::DECIMAL(28, 9)) OVER (PARTITION BY month))::DOUBLE AS all_people,
           count(*) OVER members > 1 AS shared,
           (sum(exact_lbs) OVER members)::DOUBLE AS area_lbs,
           if(shared, (sum(people::DECIMAL(28, 9)) OVER members)::DOUBLE, people) AS area_people,
           all_lbs * area_people / all_people AS area_fair_lbs
    FROM received WINDOW members AS (PARTITION BY month, area, if(area IS NULL, county, NULL))
)
SELECT month, county, people AS people_in_need, received_lbs, direct_lbs, area, served_share,
       if(shared AND area_lbs > 0, area_fair_lbs * received_lbs / area_lbs, all_lbs * people / all_people)
           AS fair_share_lbs,
       received_lbs - fair_share_lbs AS gap_lbs,
       area_lbs / ($lbs_per_meal * area_people) AS mpin,
       if(area_fair_lbs > 0, abs(area_lbs - area_fair_lbs) / area_fair_lbs, 0) AS deviation,
       if(stated_lbs < received_lbs, received_lbs, stated_lbs) AS capacity_lbs
FROM areas ORDER BY month, county
