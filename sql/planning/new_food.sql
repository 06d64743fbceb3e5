-- The food that came to each facility in each complete month, less what it sent outside the service area.
SELECT month, facility AS name, supply_lbs - opening_lbs AS pounds
FROM inventory SEMI JOIN (FROM month_status WHERE status = 'complete') USING (month)
