-- What a month's lines of a kind seem to lack: the counties (for shipments) or facilities that had lines last
-- month and have none now, and any unusual gap of a week or more. With no last month, every county is expected.
WITH lines AS (
    SELECT DISTINCT month, date, if(kind = 'shipments', destination, facility) AS place
    FROM export_lines
    WHERE kind = $kind AND kind <> 'inventory' AND coalesce(destination_type, 'county') = 'county'
      AND month IN ($month, ($month - INTERVAL 1 MONTH)::DATE)
), expected AS (
    SELECT place FROM lines WHERE month < $month
    UNION
    SELECT county FROM counties_in($month)
    WHERE $kind = 'shipments' AND NOT EXISTS (FROM lines WHERE month < $month)
), days AS (
    SELECT date FROM lines WHERE month = $month UNION SELECT $month - 1 UNION SELECT last_day($month) + 1
), gaps AS (
    SELECT lag(date) OVER (ORDER BY date) AS after_day, date - after_day AS days FROM days
)
SELECT place FROM expected ANTI JOIN (FROM lines WHERE month = $month) USING (place)
UNION ALL
SELECT (days - 1) || ' days from ' || (after_day + 1) FROM gaps
WHERE days >= 7 AND days >= 1.5 * (SELECT median(days) FROM gaps) AND (SELECT count(*) FROM days) > 4
ORDER BY ALL
