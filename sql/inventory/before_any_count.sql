-- The whole network's pounds in and out, for those of $months that have both and start before any stock count.
SELECT month, sum(pounds::DECIMAL(28, 6)) FILTER (kind = 'donations')::DOUBLE AS came_in,
       sum(pounds::DECIMAL(28, 6)) FILTER (kind = 'shipments' AND NOT direct)::DOUBLE AS went_out
FROM export_lines
WHERE month IN $months::DATE[] AND month < (SELECT coalesce(min(date), 'infinity') FROM stock_counts)
GROUP BY month HAVING came_in IS NOT NULL AND went_out > 0 ORDER BY month
