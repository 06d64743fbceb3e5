-- The first month whose checks must be made again although its lines are the same, now that the files of
-- $reloaded have changed: what a check found names files and lines, and can depend on how they are split.
SELECT min(month) FROM (
    SELECT month FROM validation_results WHERE NOT passed AND suite <> 'inventory' AND month IN $reloaded
    UNION ALL SELECT month FROM work.verdicts WHERE status IN ('waiting', 'blocked')
)
