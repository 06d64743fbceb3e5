-- What every page reads of the shipment lines, added up once. All kinds of produce count as one.
CREATE TEMP TABLE IF NOT EXISTS page_agencies AS
SELECT month, county, agency, received_lbs::DECIMAL(28, 6) AS received_lbs FROM agency_service;
CREATE TEMP TABLE IF NOT EXISTS page_kinds AS
SELECT month, county, if(is_produce, 'Produce', category) AS kind, is_produce,
       sum(received_lbs::DECIMAL(28, 6)) AS received_lbs, sum(fair_share_lbs::DECIMAL(28, 6)) AS fair_share_lbs
FROM category_service GROUP BY ALL
