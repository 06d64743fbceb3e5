-- The pounds of each kind in $months, in the parts that a bank's own report may add up or leave out.
-- Of several stock counts in a month, each facility's last stands.
SELECT month, kind, destination, destination_type, coalesce(direct, false) AS direct, pounds
FROM (
    SELECT month, kind, facility, date, destination, destination_type, direct,
           sum(pounds::DECIMAL(28, 6))::DOUBLE AS pounds
    FROM export_lines WHERE month IN $months::DATE[] GROUP BY ALL
)
QUALIFY kind <> 'inventory' OR date = max(date) OVER (PARTITION BY month, kind, facility)
