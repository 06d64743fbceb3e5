-- The months that a step has done, with their figures. A month that waits has been looked at, but has no result.
SELECT month, figures
FROM work.progress JOIN work.verdicts USING (month)
WHERE step = $step AND NOT (step = 'validation' AND status = 'waiting')
