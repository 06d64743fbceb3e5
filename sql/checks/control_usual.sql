-- The pounds of each destination and facility in a month and in the three before it, and its days with lines.
SELECT month, if(grouping(destination) = 0, 'to', 'at') AS side, coalesce(destination, facility) AS name,
       sum(pounds::DECIMAL(28, 6))::DOUBLE AS pounds, list(DISTINCT date) AS days
FROM export_lines
WHERE kind = $kind AND month BETWEEN $month - INTERVAL 3 MONTH AND $month
  AND destination = coalesce($county::VARCHAR, destination)
GROUP BY GROUPING SETS ((month, destination), (month, facility)) ORDER BY month, side, name
