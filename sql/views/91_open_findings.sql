-- One row per complete month that has an open drift or county alert, sent or not, as the tables now stand.
-- kind: The kind of alert that the month calls for now.
-- title: What it would say now, in one line.
-- message: What it would say now, in full.
-- since: The first month of the change that it tells of.
SELECT a.month, a.alert_id, json_extract_string(a.conclusion, '$.kind') AS kind,
       coalesce(a.title_now, a.title) AS title, coalesce(a.message_now, a.message) AS message,
       coalesce(a.since, a.month) AS since
FROM alerts a SEMI JOIN elicited_weights e USING (month)
WHERE a.closed_at IS NULL AND json_extract_string(a.conclusion, '$.kind') IS NOT NULL
ORDER BY a.month, a.alert_id
