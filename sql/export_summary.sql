-- One row per month and kind of export: what validation judges it by.
WITH good AS (
    SELECT month, kind, count(*) AS lines, sum(abs(pounds)::DECIMAL(28, 6))::DOUBLE AS pounds,
           count(DISTINCT date) AS days, min(date) AS first_day, max(date) AS last_day
    FROM export_lines WHERE month IN $months::DATE[] GROUP BY ALL
), bad AS (
    SELECT month, kind, count(*) AS rejected_lines,
           coalesce(sum(try_cast(abs(pounds) AS DECIMAL(28, 6))), 0)::DOUBLE AS rejected_lbs,
           first(
               concat_ws(', ', source_file, 'sheet ' || nullif(source_sheet, ''), 'line ' || source_line)
               || ': ' || reason ORDER BY source_file, source_sheet, source_line
           ) AS first_rejected
    FROM rejected_rows WHERE month IN $months::DATE[] GROUP BY ALL
), clashes AS (
    SELECT month, kind, count(DISTINCT (date, facility, destination)) AS conflicts,
           string_agg(DISTINCT source_file, ' and ' ORDER BY source_file) AS conflicting_files,
           first(concat_ws(' to ', date || ', ' || facility, nullif(destination, ''))
                 ORDER BY date, facility, destination) AS first_conflict
    FROM export_conflicts WHERE month IN $months::DATE[] GROUP BY ALL
), cuts AS (
    -- Where only the count of rows speaks for a cut, it takes months from other files to make that likely.
    SELECT month, kind, count(*) AS files_at_limit,
           count(*) FILTER (sure OR (is_first_month AND month > (SELECT min(month) FROM work.calendar))) AS cut_files,
           first(source_file || ' ' || why ORDER BY NOT sure, source_file) AS first_cut
    FROM work.cut_files WHERE month IN $months::DATE[] GROUP BY ALL
)
SELECT month, kind, days, first_day, last_day, first_cut, first_rejected, conflicting_files, first_conflict,
       coalesce(lines, 0) AS good_lines,
       coalesce(rejected_lines, 0) AS rejected_lines,
       coalesce(conflicts, 0) AS conflicts,
       coalesce(files_at_limit, 0) AS files_at_limit,
       coalesce(cut_files, 0) AS cut_files,
       coalesce(rejected_lines / (rejected_lines + coalesce(lines, 0)), 0) AS rejected_line_share,
       coalesce(rejected_lbs / nullif(rejected_lbs + coalesce(pounds, 0), 0), 0) AS rejected_pound_share
FROM good FULL JOIN bad USING (month, kind) LEFT JOIN clashes USING (month, kind) LEFT JOIN cuts USING (month, kind)
ORDER BY month, kind
