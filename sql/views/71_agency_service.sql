-- One row per complete month, county and agency: what the agency received. Lines that name no agency are left out.
-- month: The month, as its 1st.
-- county: The county.
-- agency: The agency, as the export names it.
-- received_lbs: Net pounds, direct food included.
-- direct_lbs: The part that was direct food.
-- share_of_county: Its part of all the county's shipment lines that month.
WITH totals AS (
    SELECT month, county, agency, sum(pounds::DECIMAL(18, 4))::DOUBLE AS received_lbs,
           coalesce(sum(pounds::DECIMAL(18, 4)) FILTER (direct), 0)::DOUBLE AS direct_lbs
    FROM shipments SEMI JOIN county_service USING (month, county)
    WHERE destination_type = 'county' GROUP BY ALL
)
SELECT *, received_lbs / nullif(sum(received_lbs::DECIMAL(18, 4)) OVER (PARTITION BY month, county), 0)::DOUBLE AS share_of_county
FROM totals QUALIFY agency IS NOT NULL
