-- The months that are ready and not held up by an earlier one, each with the steps that have done it.
SELECT month, list(step) AS steps
FROM work.verdicts JOIN work.progress USING (month)
WHERE status = 'ready'
  AND month < (SELECT coalesce(min(month), 'infinity') FROM work.verdicts WHERE status IN ('waiting', 'blocked'))
GROUP BY month
UNION ALL
-- And those that have no verdict yet.
SELECT month, [] FROM work.calendar ANTI JOIN work.verdicts USING (month) WHERE wanted
ORDER BY month
