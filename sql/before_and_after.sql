-- For each county of the month $last: its pounds in each of the months $before, and its means over the months $after.
SELECT county, any_value(area) FILTER (month = $last) AS area,
       map(list(month ORDER BY month) FILTER (is_before), list(received_lbs ORDER BY month) FILTER (is_before)) AS before,
       avg(received_lbs) FILTER (is_after) AS received_lbs, avg(fair_share_lbs) FILTER (is_after) AS fair_share_lbs
FROM (SELECT *, list_contains($before, month) AS is_before, list_contains($after, month) AS is_after FROM county_service)
WHERE is_before OR is_after
GROUP BY county
HAVING bool_or(month = $last) AND bool_or(is_before)
ORDER BY county
