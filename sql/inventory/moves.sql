-- What each facility's stock gained on each day from $first on.
SELECT facility, date, sum(pounds::DECIMAL(28, 6))::DOUBLE AS pounds
FROM (
    SELECT facility, date, if(kind = 'donations', pounds, -pounds) AS pounds
    FROM export_lines WHERE kind <> 'inventory' AND direct IS NOT true
    UNION ALL
    SELECT destination, date, pounds FROM transfers
)
WHERE date >= $first GROUP BY ALL
