-- The expectations that a month met although it is held up. A control total that is given later counts as one.
WITH results AS (
    SELECT expectation, passed FROM validation_results JOIN month_status USING (month)
    WHERE month = $month AND status <> 'complete'
)
SELECT expectation
FROM (FROM results UNION ALL SELECT 'control_totals_agree', true FROM results)
GROUP BY expectation HAVING bool_and(passed) ORDER BY expectation
