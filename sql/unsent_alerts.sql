-- The alerts that have not reached every destination, and why.
SELECT alerts.*,
       (SELECT string_agg(destination || ': ' || error, '; ' ORDER BY destination)
        FROM alert_deliveries d WHERE d.alert_id = alerts.alert_id) AS errors
FROM alerts
WHERE delivered_at IS NULL AND NOT muted AND (closed_at IS NULL OR kind = 'run_failure')
ORDER BY month, alert_id
