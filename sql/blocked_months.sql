-- Each blocked month, with its reason and the step that blocked it.
SELECT month, reason, if(list_contains(list(step), 'inventory'), 'inventory', 'validation') AS step
FROM work.verdicts JOIN work.progress USING (month)
WHERE status = 'blocked'
GROUP BY month, reason
ORDER BY month
