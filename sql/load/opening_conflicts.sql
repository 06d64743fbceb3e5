-- The facilities whose last count before the start is one on which files disagree.
SELECT facility, date, string_agg(source_file, ' and ' ORDER BY source_file) AS files
FROM export_conflicts c
WHERE kind = 'inventory' AND month < $start
  AND NOT EXISTS (FROM stock_counts s WHERE s.facility = c.facility AND s.date > c.date AND s.date <= $start)
GROUP BY facility, date ORDER BY facility
