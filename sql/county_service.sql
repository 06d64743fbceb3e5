-- What each county received in a month, against its share of all that was shipped.
INSERT INTO county_service BY NAME
WITH served AS (
    SELECT county, arg_max(people_in_need, from_month) AS people_in_need
    FROM counties WHERE from_month <= $month GROUP BY county
), received AS (
    SELECT county, people_in_need, coalesce(sum(pounds::DECIMAL(28, 6)), 0) AS pounds
    FROM served LEFT JOIN monthly_flows ON month = $month AND flow = 'shipped' AND destination = county
    GROUP BY ALL
)
SELECT $month AS month, county, people_in_need,
       pounds::DOUBLE AS received_lbs,
       (sum(pounds) OVER ())::DOUBLE * people_in_need
           / (sum(people_in_need::DECIMAL(28, 9)) OVER ())::DOUBLE AS fair_share_lbs,
       received_lbs - fair_share_lbs AS gap_lbs,
       received_lbs / ($lbs_per_meal * people_in_need) AS mpin,
       if(fair_share_lbs > 0, abs(gap_lbs) / fair_share_lbs, 0) AS deviation
FROM received ORDER BY county
