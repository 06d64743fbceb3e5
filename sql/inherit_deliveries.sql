-- Format 1 tracked a mail URL as a whole. What reached it has reached each of its recipients.
INSERT INTO alert_deliveries BY NAME
SELECT * REPLACE ($destination AS destination) FROM alert_deliveries
WHERE destination = $url AND delivered_at IS NOT NULL
  AND alert_id NOT IN (SELECT alert_id FROM alert_deliveries WHERE destination = $destination)
