-- Each month's state. A month that is not complete or skipped holds up those after it.
WITH months AS (
    SELECT month, coalesce(status, 'waiting') AS own_status, cause,
           if(status IS NULL, 'No run has reached this month yet.', reason) AS own_reason,
           min(month) FILTER (own_status IN ('waiting', 'blocked'))
               OVER (ORDER BY month ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS held_by
    FROM work.calendar LEFT JOIN work.verdicts USING (month)
)
SELECT month,
       CASE
           WHEN own_status = 'skipped' THEN 'skipped'
           WHEN held_by IS NOT NULL THEN 'waiting'
           WHEN own_status = 'ready' THEN 'complete'
           ELSE own_status
       END AS status,
       if(held_by IS NULL OR own_status = 'skipped', own_reason,
          concat_ws(' ', 'Waits for ' || strftime(held_by, '%Y-%m') || '.', own_reason)) AS reason
FROM months ORDER BY month
