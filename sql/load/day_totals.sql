-- A hash of each month's pounds by kind and day. Names, labels and files are not in it.
WITH days AS (
    SELECT month, concat_ws(' ', kind, date, sum(pounds::DECIMAL(28, 6))) AS fact
    FROM export_lines WHERE month IN $months GROUP BY month, kind, date
)
SELECT month, md5(string_agg(fact, chr(10) ORDER BY fact)) FROM days GROUP BY month
