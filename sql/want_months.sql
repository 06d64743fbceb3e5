-- Marks the months that the steps are to do. They always form an unbroken run from the start.
UPDATE work.calendar SET wanted = true
WHERE NOT wanted AND (
    month <= $through
    OR NOT EXISTS (FROM work.loaded_months WHERE month > $through)
    OR EXISTS (FROM work.restoring)
)
