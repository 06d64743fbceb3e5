-- A hash of what each month's lines come to. Moving lines between files leaves it as it is.
WITH totals AS (
    SELECT month, kind, date, facility, destination, destination_type, agency, category, direct,
           sum(pounds::DECIMAL(28, 6)) AS pounds, count(*) AS lines
    FROM export_lines WHERE month IN $months GROUP BY ALL
), facts AS (
    SELECT month, totals::VARCHAR AS fact FROM totals
    UNION ALL SELECT month, rejected_rows::VARCHAR FROM rejected_rows WHERE month IN $months
    UNION ALL SELECT month, export_conflicts::VARCHAR FROM export_conflicts WHERE month IN $months
)
SELECT month, md5(string_agg(fact, chr(10) ORDER BY fact)) AS content FROM facts GROUP BY month
