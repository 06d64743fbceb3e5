-- Which export lines make up the total of the latest month's worst-served county?
WITH worst AS (
    SELECT month, county FROM county_service ORDER BY month DESC, mpin LIMIT 1
)
SELECT county, date, facility, agency, direct, pounds, source_file, source_line
FROM shipments JOIN worst USING (month, county)
ORDER BY source_file, source_line
