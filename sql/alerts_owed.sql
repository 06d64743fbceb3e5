-- The alerts that a destination has still to get: corrections first, then by month.
-- A failure is worth hearing of even once it is over.
FROM alerts
WHERE NOT muted AND (closed_at IS NULL OR kind = 'run_failure')
  AND (delivered_at IS NULL
       OR alert_id IN (SELECT alert_id FROM alert_deliveries WHERE destination = $destination)
       OR created_at > (SELECT known_since FROM work.destinations WHERE destination = $destination))
  AND alert_id NOT IN (
      SELECT alert_id FROM alert_deliveries WHERE destination = $destination AND delivered_at IS NOT NULL
  )
ORDER BY kind <> 'restatement', month, alert_id
