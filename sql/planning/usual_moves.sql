-- The pounds a month on each route, on average over $months.
SELECT flow, facility, destination, sum(pounds) / len($months) AS pounds
FROM monthly_flows
WHERE list_contains($months, month) AND flow IN ('shipped', 'transferred')
GROUP BY ALL
