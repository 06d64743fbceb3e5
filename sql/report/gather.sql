-- What every page reads of the shipment lines, added up once. All kinds of produce count as one.
CREATE TEMP TABLE IF NOT EXISTS page_agencies AS
SELECT month, county, agency, received_lbs::DECIMAL(18, 3) AS received_lbs FROM agency_service;
CREATE TEMP TABLE IF NOT EXISTS page_kinds AS
SELECT month, county, if(is_produce, 'Produce', category) AS kind, is_produce,
       sum(received_lbs::DECIMAL(18, 3))::DECIMAL(18, 3) AS received_lbs,
       sum(fair_share_lbs::DECIMAL(18, 3))::DECIMAL(18, 3) AS fair_share_lbs
FROM category_service GROUP BY ALL;
-- Each complete month, with each of the last 12 up to it.
CREATE TEMP TABLE IF NOT EXISTS page_years AS
WITH numbered AS (SELECT month, row_number() OVER (ORDER BY month) AS number FROM (SELECT DISTINCT month FROM county_service))
SELECT latest.month AS page, earlier.month
FROM numbered latest JOIN numbered earlier ON latest.number - earlier.number BETWEEN 0 AND 11
