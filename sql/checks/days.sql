-- The pounds that each file gives each facility and day. Waste and direct food keep other days than the bank.
SELECT month, kind, facility, source_file, date, abs(sum(pounds::DECIMAL(28, 6)))::DOUBLE AS pounds
FROM export_lines
WHERE month IN $window::DATE[] AND kind IN ('shipments', 'donations')
  AND NOT coalesce(direct OR destination_type = 'waste', false)
GROUP BY ALL HAVING sum(pounds::DECIMAL(28, 6)) <> 0 ORDER BY ALL
