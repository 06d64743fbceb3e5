-- The counties (for shipments) or facilities that had lines of a kind last month and have none in this one.
-- Where there is no last month, every county is expected to have shipments.
WITH places AS (
    SELECT DISTINCT month, if(kind = 'shipments', destination, facility) AS place
    FROM export_lines
    WHERE kind = $kind AND kind <> 'inventory' AND coalesce(destination_type, 'county') = 'county'
      AND month IN ($month, ($month - INTERVAL 1 MONTH)::DATE)
), expected AS (
    SELECT place FROM places WHERE month < $month
    UNION
    SELECT county FROM counties
    WHERE $kind = 'shipments' AND from_month <= $month AND NOT EXISTS (FROM places WHERE month < $month)
)
SELECT place FROM expected ANTI JOIN (FROM places WHERE month = $month) USING (place) ORDER BY place
