-- The donations that are direct food booked a second time, by facility and day, from $first on.
-- They show by their weights: nine tenths of a month's direct food has a donation of the same pounds on the
-- same day. Either side may be booked line by line or in totals, so each pair of ways is tried.
WITH direct_lines AS (
    SELECT month, date, county, agency, pounds::DECIMAL(28, 6) AS pounds FROM shipments
    WHERE direct AND month >= $first AND pounds <> 0
), donation_lines AS (
    SELECT date, facility, source_file, pounds::DECIMAL(28, 6) AS pounds FROM donations
    WHERE month IN (SELECT month FROM direct_lines)
), sent AS (
    SELECT way, month, date, pounds, count(*) AS times
    FROM (
        SELECT -1 AS way, month, date, pounds FROM direct_lines
        UNION ALL
        SELECT grouping(county, agency), month, date, sum(pounds) FROM direct_lines
        GROUP BY month, date, ROLLUP (county, agency)
    ) GROUP BY ALL
), booked AS (
    SELECT way, date, pounds, min(facility) AS facility, count(*) AS times
    FROM (
        SELECT 0 AS way, date, facility, pounds FROM donation_lines
        UNION ALL
        SELECT 1, date, facility, sum(pounds) FROM donation_lines GROUP BY date, facility, source_file
    ) GROUP BY ALL
), matched AS (
    SELECT month, sent.way AS sent_way, booked.way AS booked_way, facility, date,
           sum(pounds * least(sent.times, booked.times)) AS pounds
    FROM sent JOIN booked USING (date, pounds) GROUP BY ALL
), best AS (
    SELECT month, sent_way, booked_way, sum(pounds) AS matched_lbs FROM matched GROUP BY month, sent_way, booked_way
    QUALIFY row_number() OVER (PARTITION BY month ORDER BY matched_lbs DESC, sent_way, booked_way) = 1
)
SELECT month, facility, date, pounds::DOUBLE AS pounds
FROM matched JOIN best USING (month, sent_way, booked_way)
JOIN (SELECT month, sum(pounds) AS direct_lbs FROM direct_lines GROUP BY month) USING (month)
WHERE direct_lbs > 0 AND matched_lbs >= 0.9 * direct_lbs
ORDER BY ALL
