-- The first and last day of each file that has lines in the given months.
SELECT reading, min(date) AS first_day, max(date) AS last_day
FROM work.lines
WHERE reason IS NULL AND reading IN (SELECT reading FROM work.lines WHERE month IN $months)
GROUP BY reading
