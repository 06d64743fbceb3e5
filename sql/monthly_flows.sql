-- Nets the lines of $months by lane. A lane that nets below 0 is food coming back, or a transfer the other way.
-- Direct food passes no facility, so it nets by destination alone.
INSERT INTO monthly_flows BY NAME
WITH net AS (
    SELECT month, if(direct, 'direct', kind) AS kind, if(direct, '', facility) AS facility, destination, destination_type,
           sum(pounds::DECIMAL(28, 6)) AS pounds
    FROM export_lines WHERE month IN $months::DATE[] AND export_lines.kind <> 'inventory' GROUP BY ALL
), directed AS (
    SELECT
        month,
        destination_type = 'county' AND coalesce(joined <= month, false) AS served,
        CASE
            WHEN kind = 'donations' THEN 'donated'
            WHEN kind = 'transfers' THEN 'transferred'
            WHEN kind = 'direct' THEN if(served AND pounds > 0, 'direct', 'direct_unused')
            WHEN pounds < 0 THEN 'returned'
            WHEN destination_type <> 'county' THEN destination_type
            WHEN served THEN 'shipped'
            ELSE 'outside'  -- a county that has not joined yet
        END AS flow,
        if(kind = 'transfers' AND pounds < 0, destination, facility) AS sender,
        if(kind = 'transfers' AND pounds < 0, facility, destination) AS receiver,
        if(kind IN ('donations', 'direct'), pounds, abs(pounds)) AS net_pounds
    FROM net LEFT JOIN (SELECT county, min(from_month) AS joined FROM counties GROUP BY county) ON county = destination
    WHERE pounds <> 0 AND NOT (kind = 'transfers' AND facility = destination)
)
SELECT month, flow, sender AS facility, receiver AS destination, sum(net_pounds)::DOUBLE AS pounds
FROM directed GROUP BY ALL ORDER BY ALL
