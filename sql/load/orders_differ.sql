-- For each month and pair of files with order numbers: whether they hold different orders. They may share
-- one, which was cut in two, if each has other orders on that day.
WITH orders AS (
    SELECT month, reading, order_id, min(date) AS day, count(*) AS lines,
           count(*) OVER (PARTITION BY month, reading, day) AS orders_that_day
    FROM work.lines
    WHERE reason IS NULL AND month IN $months AND reading IN $readings::VARCHAR[]
    GROUP BY month, reading, order_id
), numbered AS (
    SELECT month, reading FROM orders GROUP BY ALL HAVING 2 * sum(lines) FILTER (order_id IS NOT NULL) > sum(lines)
), shared AS (
    SELECT month, a.reading AS one, b.reading AS other,
           count(*) = 1 AND min(least(a.orders_that_day, b.orders_that_day)) > 1 AS cut_in_two
    FROM orders a JOIN orders b USING (month, order_id)
    WHERE a.reading < b.reading
    GROUP BY ALL
), pairs AS (
    SELECT month, a.reading AS one, b.reading AS other
    FROM numbered a JOIN numbered b USING (month) WHERE a.reading < b.reading
)
SELECT month, one, other, coalesce(cut_in_two, true) FROM pairs LEFT JOIN shared USING (month, one, other)
