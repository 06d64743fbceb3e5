-- What each county got in each month, on which days, and from which files.
SELECT month, county, sum(pounds::DECIMAL(28, 6))::DOUBLE AS pounds, list(DISTINCT date ORDER BY date) AS days,
       list(DISTINCT source_file ORDER BY source_file) AS files
FROM shipments
WHERE month IN $window::DATE[] AND destination_type = 'county' AND NOT direct
GROUP BY ALL ORDER BY ALL
