-- The deliveries to a whole URL that one of its destinations does not have on record yet.
SELECT * REPLACE ($destination AS destination) FROM alert_deliveries
WHERE destination = $url AND delivered_at IS NOT NULL
  AND alert_id NOT IN (
      SELECT alert_id FROM alert_deliveries WHERE destination = $destination AND delivered_at IS NOT NULL
  )
