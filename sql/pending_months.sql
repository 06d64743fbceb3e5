-- The months that a step has still to do: those that the steps before it have finished and passed.
SELECT month FROM work.calendar
WHERE wanted
  AND month NOT IN (SELECT month FROM work.progress WHERE step = $step)
  AND (len($after::VARCHAR[]) = 0 OR month IN (
      SELECT month FROM work.progress JOIN work.verdicts USING (month)
      WHERE status = 'ready' AND step IN $after::VARCHAR[]
        AND month < (
            SELECT coalesce(min(month), DATE '9999-01-01') FROM work.verdicts WHERE status IN ('waiting', 'blocked')
        )
      GROUP BY month HAVING count(*) = len($after::VARCHAR[])
  ))
ORDER BY month
