-- A hash of the network as it stands in each month. A county that joins later changes no earlier hash.
WITH months AS (SELECT unnest($months::DATE[]) AS month),
served AS (
    SELECT month, county, latitude, longitude, people_in_need
    FROM months JOIN counties ON from_month <= month
    QUALIFY from_month = max(from_month) OVER (PARTITION BY month, county)
), facts AS (
    SELECT month, served::VARCHAR AS fact FROM served
    UNION ALL SELECT month, facilities::VARCHAR FROM months, facilities
    UNION ALL SELECT month, lanes::VARCHAR FROM served JOIN lanes USING (county)
    UNION ALL SELECT month, distances::VARCHAR FROM served JOIN distances ON kind = 'lane' AND destination = county
    UNION ALL SELECT month, distances::VARCHAR FROM months JOIN distances ON kind = 'transfer'
)
SELECT month, md5(string_agg(fact, chr(10) ORDER BY fact)) AS network FROM facts GROUP BY month
