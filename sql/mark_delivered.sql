-- An alert is delivered once every destination has it.
UPDATE alerts SET delivered_at = reached.last_at
FROM (
    SELECT alert_id, max(delivered_at) AS last_at FROM alert_deliveries
    WHERE destination IN $destinations AND delivered_at IS NOT NULL
    GROUP BY alert_id HAVING count(*) = len($destinations)
) reached
WHERE alerts.alert_id = reached.alert_id AND alerts.delivered_at IS NULL
