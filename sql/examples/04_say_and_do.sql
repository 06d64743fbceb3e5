-- How often did our stated weights fit what we did?
SELECT criterion, any_value(stated) AS stated, avg(revealed) AS mean_revealed,
       count(*) FILTER (within_range) AS months_in_range, count(*) AS months
FROM stated_vs_revealed
GROUP BY criterion
ORDER BY criterion
