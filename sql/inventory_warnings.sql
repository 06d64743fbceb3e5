-- What deserves a warning in a month's balance. $previous is the month analysed before it, if any,
-- and $balanced the last whose stock is known. A month of shipments alone has no stock to warn of.
WITH stock AS (
    FROM inventory WHERE month = $month AND NOT shipments_only
), flows AS (
    FROM monthly_flows WHERE month = $month
), last_month AS (
    SELECT ($month - INTERVAL 1 MONTH)::DATE AS month
), half_year AS (
    SELECT month, facility, bool_and(counted) AS counted,
           sum(closing_lbs - opening_lbs) AS rise_lbs, sum(closing_lbs) AS held_lbs
    FROM inventory WHERE month <= $month AND month > $month - INTERVAL 6 MONTH AND NOT shipments_only
    GROUP BY month, ROLLUP (facility)
), stranded AS (
    -- Stock, by its latest count or closing, at a facility that is out of this month's balance.
    SELECT facility, arg_max(pounds, date) AS pounds
    FROM (
        SELECT facility, month AS date, closing_lbs AS pounds FROM inventory
        WHERE month = $balanced::DATE AND NOT EXISTS (FROM inventory WHERE month < $month AND month > $balanced::DATE)
        UNION ALL
        SELECT facility, date, sum(pounds) FROM stock_counts
        WHERE date <= $month AND date > coalesce($previous::DATE, (FROM last_month)) GROUP BY ALL
    )
    WHERE facility NOT IN (SELECT facility FROM inventory WHERE month = $month) GROUP BY facility
), findings (code, name, pounds) AS (
    SELECT 'no_opening_count', facility, 0::DOUBLE FROM stock WHERE NOT counted AND $balanced::DATE IS NULL
    UNION ALL
    SELECT if($balanced::DATE < $previous::DATE, 'after_shipments_alone', 'after_skipped_month'), facility, 0 FROM stock
    WHERE NOT counted AND $balanced::DATE < (FROM last_month)
    UNION ALL
    SELECT 'mid_month_count', facility, 0 FROM stock_counts SEMI JOIN stock USING (facility)
    WHERE month = (FROM last_month) OR date = $month
    GROUP BY facility
    HAVING day(max(date)) > 1 AND max(date) < $month - 1
       AND (SELECT count(DISTINCT date) FROM shipments WHERE month = (FROM last_month)) = 1
    UNION ALL
    SELECT 'old_count', facility, 0 FROM stock_counts JOIN stock USING (facility)
    WHERE counted AND date <= $month
    GROUP BY facility
    HAVING max(date) < $month - 7
       AND (NOT EXISTS (FROM shipments WHERE month = (FROM last_month)) OR $balanced::DATE IS DISTINCT FROM $previous::DATE)
    UNION ALL
    SELECT 'stock_adjusted', facility, abs(adjustment_lbs) FROM stock
    WHERE abs(adjustment_lbs) > 0.05 * (SELECT sum(supply_lbs) FROM stock)
    UNION ALL
    SELECT 'unrecorded_food', facility, unrecorded_lbs FROM stock WHERE unrecorded_lbs >= 0.5
    UNION ALL
    SELECT 'climbing_stock', coalesce(facility, 'the facilities together'), 0 FROM half_year
    WHERE facility IS NOT NULL OR (SELECT count(*) FROM stock) > 1
    GROUP BY facility
    HAVING count(*) FILTER (rise_lbs > 0) = 6 AND sum(rise_lbs) > 0.01 * max(held_lbs)
       AND count(*) FILTER (counted AND month > $month - INTERVAL 5 MONTH) = 0
    UNION ALL
    SELECT 'stock_of_closed_facility', facility, pounds FROM stranded WHERE pounds >= 0.5
    UNION ALL
    SELECT 'facility_not_open', facility, 0 FROM inventory ANTI JOIN facilities_in($month) USING (facility)
    WHERE month = $month
    UNION ALL
    SELECT 'returned_direct_food', destination, -pounds FROM flows
    WHERE flow = 'direct_unused' AND pounds < 0 AND destination IN (SELECT county FROM counties)
    UNION ALL
    SELECT 'returned_food', destination, pounds FROM flows WHERE flow = 'returned'
    UNION ALL
    SELECT 'county_not_joined', destination, pounds FROM flows
    WHERE flow IN ('outside', 'direct_unused') AND pounds > 0 AND destination IN (SELECT county FROM counties)
    UNION ALL
    SELECT 'county_without_shipments', destination, 0 FROM monthly_flows
    WHERE month = $previous::DATE AND flow = 'shipped'
      AND destination NOT IN (SELECT county FROM shipments WHERE month = $month)
)
SELECT code, list(DISTINCT name ORDER BY name) AS names, sum(pounds) AS pounds
FROM findings GROUP BY code ORDER BY code
