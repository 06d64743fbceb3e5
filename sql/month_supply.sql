-- For each of $months, a hash of the files that supply it and one of its pounds by day and lane.
-- It reads only columns that every stored format has.
WITH lines (month, fact, pounds) AS (
    SELECT month, concat_ws(' ', 'donated', date, facility), pounds FROM {source}.donations WHERE month IN $months
    UNION ALL SELECT month, concat_ws(' ', 'shipped', date, facility, county), pounds FROM {source}.shipments WHERE month IN $months
    UNION ALL SELECT month, concat_ws(' ', 'moved', date, origin, destination), pounds FROM {source}.transfers WHERE month IN $months
    UNION ALL SELECT month, concat_ws(' ', 'counted', date, facility), pounds FROM {source}.stock_counts WHERE month IN $months
), lanes AS (
    SELECT month, concat_ws(' ', fact, sum(pounds::DECIMAL(28, 3))) AS total FROM lines GROUP BY month, fact
)
SELECT month, md5(string_agg(total, chr(10) ORDER BY total)) AS lines,
       (SELECT md5(coalesce(string_agg(source_checksum, ' ' ORDER BY source_checksum), ''))
        FROM {source}.source_files WHERE month BETWEEN first_month AND last_month) AS files
FROM lanes GROUP BY month
