-- Groups of one month's lines that could make up a gap from a control total, each with the pounds by which it
-- would raise the total. `rank` puts those first that are the least likely to match by chance.
WITH lines AS (
    SELECT * REPLACE (pounds::DECIMAL(28, 6) AS pounds) FROM export_lines
    WHERE month = $month AND kind = $kind AND destination = coalesce($county::VARCHAR, destination)
), alike AS (
    SELECT (count(*) - 1) * pounds AS extra FROM lines GROUP BY date, facility, destination, agency, category, pounds
), parts (rank, part, name, pounds) AS (
    SELECT 1, 'rejected', '', -sum(try_cast(pounds AS DECIMAL(28, 6))) FROM rejected_rows
    WHERE month = $month AND kind = $kind
    UNION ALL SELECT 1, 'repeated', '', sum(extra) FROM alike
    UNION ALL SELECT 1, 'negative', '', sum(pounds) FROM lines WHERE pounds < 0
    UNION ALL SELECT 2, 'file', source_file, sum(pounds) FROM lines GROUP BY source_file
    UNION ALL SELECT 2, 'facility', facility, sum(pounds) FROM lines WHERE facility <> '' GROUP BY facility
    UNION ALL SELECT 2, 'category', category, sum(pounds) FROM lines WHERE category <> '' GROUP BY category
    UNION ALL SELECT 2, 'destination', destination, sum(pounds) FROM lines WHERE destination <> '' GROUP BY destination
    UNION ALL SELECT 3, 'day', date::VARCHAR, sum(pounds) FROM lines GROUP BY date
    UNION ALL SELECT 3, 'destination', agency, sum(pounds) FROM lines WHERE agency <> '' GROUP BY agency
    UNION ALL
    SELECT 4, 'line', concat_ws(', ', source_file, 'sheet ' || nullif(source_sheet, ''), 'line ' || source_line), pounds
    FROM lines WHERE abs(pounds - $gap) <= 1
)
SELECT part, name FROM parts
WHERE abs(pounds - $gap) <= if(rank <= 2, greatest(0.01 * abs($gap), 1), 1)
ORDER BY rank, abs(pounds - $gap), part DESC, name LIMIT 1
