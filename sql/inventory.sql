-- Balances the food of each facility that is open in a month, or has lines in it.
-- $balanced is the last earlier month whose stock is known, if any. With $shipments_only, this month's is not.
INSERT INTO inventory BY NAME
WITH counts AS (
    -- A count dated the 1st holds from that morning; any other from the next.
    SELECT facility, date, if(day(date) = 1, date, date + 1) AS holds_from, sum(pounds::DECIMAL(28, 6)) AS pounds
    FROM stock_counts GROUP BY facility, date
), latest_count AS (
    SELECT * FROM counts
    WHERE holds_from <= $month AND ($balanced::DATE IS NULL OR holds_from > $balanced::DATE) AND NOT $shipments_only
    QUALIFY date = max(date) OVER (PARTITION BY facility)
), moves AS (
    SELECT facility, date, if(kind = 'donations', pounds, -pounds) AS pounds
    FROM export_lines
    WHERE kind <> 'inventory' AND direct IS NOT true AND month < $month AND month >= coalesce($balanced::DATE, month)
    UNION ALL
    SELECT destination, date, pounds FROM transfers WHERE month < $month
), known_moves AS (
    -- Through months of shipments alone, as much is taken to have come in as went out.
    FROM moves WHERE date_trunc('month', date) NOT IN (SELECT month FROM inventory WHERE shipments_only)
), rolled AS (
    SELECT c.facility, greatest(c.pounds + coalesce(sum(m.pounds::DECIMAL(28, 6)), 0), 0) AS counted_lbs
    FROM latest_count c LEFT JOIN known_moves m ON m.facility = c.facility AND m.date >= c.holds_from
    GROUP BY c.facility, c.pounds
), carried AS (
    SELECT facility, closing_lbs::DECIMAL(28, 6) AS carried_lbs FROM inventory
    WHERE month = $balanced::DATE AND NOT $shipments_only
), flows AS (
    SELECT facility, flow, pounds::DECIMAL(28, 6) AS pounds FROM monthly_flows
    WHERE month = $month AND flow NOT IN ('direct', 'direct_unused')
    UNION ALL
    SELECT destination, 'received', pounds::DECIMAL(28, 6) FROM monthly_flows
    WHERE month = $month AND flow = 'transferred'
), totals AS (
    SELECT facility,
           coalesce(sum(pounds) FILTER (flow IN ('donated', 'returned')), 0) AS donated_lbs,
           coalesce(sum(pounds) FILTER (flow = 'returned'), 0) AS returned_lbs,
           coalesce(sum(pounds) FILTER (flow = 'outside'), 0) AS outside_lbs,
           coalesce(sum(pounds) FILTER (flow = 'received'), 0) AS transfers_in_lbs,
           coalesce(sum(pounds) FILTER (flow = 'transferred'), 0) AS transfers_out_lbs,
           coalesce(sum(pounds) FILTER (flow = 'shipped'), 0) AS shipped_lbs,
           coalesce(sum(pounds) FILTER (flow = 'waste'), 0) AS waste_lbs
    FROM facilities_in($month) FULL JOIN flows USING (facility) GROUP BY facility
), balances AS (
    SELECT totals.*,
           coalesce(counted_lbs, carried_lbs, 0) AS opening_lbs,
           counted_lbs IS NOT NULL AS counted,
           coalesce(counted_lbs - carried_lbs, 0) AS adjustment_lbs,
           opening_lbs + donated_lbs - outside_lbs AS recorded,
           recorded + transfers_in_lbs - transfers_out_lbs - shipped_lbs - waste_lbs AS balance
    FROM totals LEFT JOIN rolled USING (facility) LEFT JOIN carried USING (facility)
)
SELECT $month AS month, $shipments_only AS shipments_only, * EXCLUDE (recorded, balance),
       greatest(-balance, 0) AS unrecorded_lbs,
       recorded + unrecorded_lbs AS supply_lbs,
       balance + unrecorded_lbs AS closing_lbs
FROM balances ORDER BY facility
