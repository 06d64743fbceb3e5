-- The lines that the suites judge, each with the bank's usual month and usual heaviest line to go by.
-- Exceptional months set neither.
-- Unless $every_line, only each month's heaviest, and one for each facility that is not open.
WITH lines AS NOT MATERIALIZED (
    SELECT * REPLACE (greatest(month, $start) AS month, coalesce(direct, false) AS direct) FROM export_lines
    WHERE month IN $window::DATE[]
       OR (kind = 'inventory' AND month < $start AND $start IN $window::DATE[] AND (facility, date) IN (
           SELECT (facility, max(date)) FROM stock_counts WHERE date <= $start GROUP BY facility
       ))
), lanes AS MATERIALIZED (
    SELECT month, kind, facility, destination, min(date) AS first_day, max(date) AS last_day, count(*) AS lines,
           sum(greatest(pounds, 0)::DECIMAL(28, 6))::DOUBLE AS plus,
           sum(greatest(-pounds, 0)::DECIMAL(28, 6))::DOUBLE AS minus,
           max(pounds, 4) AS highest, min(pounds) AS lowest
    FROM lines GROUP BY ALL
), kinds AS (
    -- A line weighs only what its lane's lines of the other sign leave of it, so a reversed slip is none.
    SELECT month, kind, abs(sum(plus - minus)) AS total, sum(lines) AS lines, min(first_day) = max(last_day) AS one_day,
           list_reverse_sort(flatten(list(
               [greatest(pounds - minus, 0) FOR pounds IN highest] || [greatest(-lowest - plus, 0)]
           )))[:4] AS heaviest,
           least(4, 2 + sum(lines) // 10)::INTEGER AS peer, month NOT IN $exceptional::DATE[] AS ordinary
    FROM lanes GROUP BY month, kind
), compared AS (
    SELECT month, kind, one_day, heaviest[1] AS heaviest_lbs, heaviest[peer] AS peer_lbs,
           greatest(total - list_sum(heaviest[:peer - 1]), 0) AS rest_lbs,
           count(*) FILTER (ordinary) OVER earlier AS earlier_months,
           max(heaviest[1]) FILTER (ordinary) OVER earlier AS earlier_line_lbs,
           max(if(kind IN ('donations', 'shipments'), total, NULL)) OVER other_kinds AS other_kind_lbs,
           coalesce(median(total) FILTER (ordinary) OVER earlier, greatest(rest_lbs, other_kind_lbs)) AS usual_total_lbs,
           greatest(usual_total_lbs, other_kind_lbs) AS usual_month_lbs
    FROM kinds
    WINDOW earlier AS (
        PARTITION BY kind ORDER BY month RANGE BETWEEN INTERVAL 12 MONTH PRECEDING AND INTERVAL 1 MONTH PRECEDING
    ), other_kinds AS (
        PARTITION BY month ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW
    )
), yardsticks AS (
    SELECT month, kind, heaviest_lbs, earlier_months, usual_month_lbs,
           CASE
               WHEN rest_lbs < usual_total_lbs / 2 THEN greatest(usual_total_lbs, earlier_line_lbs)  -- a month's total
               WHEN one_day AND earlier_months = 0 THEN 10 * rest_lbs  -- one county can have most of the need
               ELSE greatest(earlier_line_lbs, peer_lbs)
           END AS usual_line_lbs
    FROM compared WHERE month IN $months::DATE[]
), judged_lanes AS (
    -- A count is not judged so: one at the close of the month before opens a new facility.
    SELECT *, CASE
               WHEN kind <> 'inventory' AND facility <> '' AND facility NOT IN open THEN facility
               WHEN kind = 'transfers' AND destination NOT IN open THEN destination
           END AS closed_facility
    FROM lanes JOIN yardsticks USING (month, kind)
    JOIN (SELECT unnest($months::DATE[]) AS month, unnest($open::VARCHAR[][]) AS open) USING (month)
), judged AS (
    SELECT month, kind, source_file, source_sheet, source_line, date, facility, destination, destination_type,
           agency, category, direct, pounds, earlier_months, usual_month_lbs, heaviest_lbs,
           if(pounds <> 0, closed_facility, NULL) AS closed_facility,
           greatest(if(pounds > 0, pounds - minus, -pounds - plus), 0) AS standing_lbs,
           standing_lbs / nullif(usual_line_lbs, 0) AS times_usual_line,
           standing_lbs / nullif(usual_month_lbs, 0) AS usual_months
    FROM lines JOIN judged_lanes USING (month, kind, facility, destination)
), picked AS (
    FROM judged WHERE kind IN $every_line::VARCHAR[]
    UNION ALL (
        FROM judged
        WHERE kind NOT IN $every_line::VARCHAR[] AND (standing_lbs = heaviest_lbs OR closed_facility IS NOT NULL)
        QUALIFY row_number() OVER (
            PARTITION BY month, kind, closed_facility ORDER BY standing_lbs DESC, source_file, source_sheet, source_line
        ) = 1
    )
)
SELECT * EXCLUDE (heaviest_lbs), (closed_facility IS NOT NULL)::INTEGER AS closed_facilities,
       concat_ws(', ', source_file, 'sheet ' || nullif(source_sheet, ''), 'line ' || source_line) AS place
FROM picked ORDER BY month, kind, standing_lbs DESC, source_file, source_sheet, source_line
