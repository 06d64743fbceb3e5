-- One row per month up to $month that had any supply: the whole network's shipments and stock.
-- first_count marks a month in which some facility is counted for the first time.
WITH facility_months AS (
    SELECT *, counted AND month = min(month) FILTER (counted) OVER (PARTITION BY facility) AS first_count
    FROM inventory WHERE month <= $month
)
SELECT month, bool_or(shipments_only) AS shipments_only, bool_or(first_count) AS first_count,
       sum(COLUMNS('^(opening|shipped|waste|closing|working)_lbs$')::DECIMAL(28, 6))::DOUBLE
FROM facility_months GROUP BY month HAVING sum(supply_lbs) > 0 ORDER BY month
