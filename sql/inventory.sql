-- Balances each facility's food for a month. $previous is the month analysed before it, if any.
INSERT INTO inventory BY NAME
WITH counts AS (
    -- A count dated the 1st holds from that morning; any other from the next.
    SELECT facility, date, if(day(date) = 1, date, date + 1) AS holds_from, sum(pounds::DECIMAL(28, 6)) AS pounds
    FROM stock_counts GROUP BY facility, date
), latest_count AS (
    SELECT * FROM counts
    WHERE holds_from <= $month AND ($previous::DATE IS NULL OR holds_from > $previous::DATE)
    QUALIFY date = max(date) OVER (PARTITION BY facility)
), moves AS (
    SELECT facility, date, if(kind = 'donations', pounds, -pounds) AS pounds
    FROM export_lines WHERE kind <> 'inventory' AND month < $month AND month >= coalesce($previous::DATE, month)
    UNION ALL
    SELECT destination, date, pounds FROM transfers WHERE month < $month
), rolled AS (
    SELECT c.facility, greatest(c.pounds + coalesce(sum(m.pounds::DECIMAL(28, 6)), 0), 0) AS counted_lbs
    FROM latest_count c LEFT JOIN moves m ON m.facility = c.facility AND m.date >= c.holds_from
    GROUP BY c.facility, c.pounds
), carried AS (
    SELECT facility, closing_lbs::DECIMAL(28, 6) AS carried_lbs FROM inventory WHERE month = $previous::DATE
), flows AS (
    SELECT facility, flow, pounds::DECIMAL(28, 6) AS pounds FROM monthly_flows WHERE month = $month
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
    FROM facilities LEFT JOIN flows USING (facility) GROUP BY facility
), balances AS (
    SELECT totals.*,
           coalesce(counted_lbs, carried_lbs, 0) AS opening_lbs,
           counted_lbs IS NOT NULL AS counted,
           coalesce(counted_lbs - carried_lbs, 0) AS adjustment_lbs,
           opening_lbs + donated_lbs - outside_lbs AS recorded,
           recorded + transfers_in_lbs - transfers_out_lbs - shipped_lbs - waste_lbs AS balance
    FROM totals LEFT JOIN rolled USING (facility) LEFT JOIN carried USING (facility)
)
SELECT $month AS month, * EXCLUDE (recorded, balance),
       greatest(-balance, 0) AS unrecorded_lbs,
       recorded + unrecorded_lbs AS supply_lbs,
       balance + unrecorded_lbs AS closing_lbs
FROM balances ORDER BY facility
