-- The months in which the network can differ from the month before.
SELECT from_month FROM counties
UNION SELECT unnest([from_month, (to_month + INTERVAL 1 MONTH)::DATE]) FROM facilities
UNION SELECT unnest([from_month, (to_month + INTERVAL 1 MONTH)::DATE]) FROM lanes
