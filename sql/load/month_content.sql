-- A hash of each month's lines. Moving lines between files, or within one, leaves it as it is.
WITH facts (month, fact) AS (
    SELECT month, hash(line)
    FROM (SELECT * EXCLUDE (source_file, source_sheet, source_line, source_checksum) FROM export_lines) line
    WHERE month IN $months
    UNION ALL SELECT month, hash(rejected_rows) FROM rejected_rows WHERE month IN $months
    UNION ALL SELECT month, hash(export_conflicts) FROM export_conflicts WHERE month IN $months
    UNION ALL SELECT month, hash(cut_files) FROM work.cut_files WHERE month IN $months
)
SELECT month, sum(fact)::VARCHAR AS content FROM facts GROUP BY month
