-- The expectations that a month met although it is held up.
SELECT expectation FROM validation_results JOIN month_status USING (month)
WHERE month = $month AND status <> 'complete'
GROUP BY expectation HAVING bool_and(passed) ORDER BY expectation
