-- The open alerts. One whose sending was cut off may have arrived, so it counts as sent.
SELECT alerts.*,
       muted OR alert_id IN (
           SELECT alert_id FROM alert_deliveries WHERE delivered_at IS NOT NULL OR error IS NULL
       ) AS was_sent,
       coalesce(s.status IN ('waiting', 'blocked') AND cause IS DISTINCT FROM 'no_exports', false) AS month_is_held,
       coalesce(month > (SELECT min(month) FROM month_status WHERE status IN ('waiting', 'blocked')), false)
           AND s.status = 'waiting' AS is_behind_another
FROM alerts LEFT JOIN month_status s USING (month) LEFT JOIN work.verdicts USING (month)
WHERE closed_at IS NULL
ORDER BY month, alert_id
