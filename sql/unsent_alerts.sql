-- The alerts still to deliver: corrections first, then by month. A failure is worth hearing of even once it is over.
SELECT alerts.*,
       (SELECT string_agg(destination || ': ' || error, '; ' ORDER BY destination)
        FROM alert_deliveries d WHERE d.alert_id = alerts.alert_id) AS errors
FROM alerts
WHERE delivered_at IS NULL AND NOT muted AND (closed_at IS NULL OR kind = 'run_failure')
ORDER BY kind <> 'restatement', month, alert_id
