-- The alerts that went out whole and got no answer. Only such a delivery has both a time and an error.
SELECT alert_id, title, destination
FROM alert_deliveries d JOIN alerts USING (alert_id)
WHERE d.delivered_at > $since AND error IS NOT NULL
ORDER BY month, alert_id, destination
