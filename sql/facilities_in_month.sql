-- The facilities of a month's model, in its order: those that are open, and any other at which food moved.
-- Such a one counts as a branch, and is described by its latest earlier row, or else by its first.
SELECT facility, role, latitude, longitude, holding_cost, true AS is_open FROM facilities_in($month)
UNION ALL (
    SELECT DISTINCT ON (facility) facility, 'branch', latitude, longitude, holding_cost, false
    FROM facilities ANTI JOIN facilities_in($month) USING (facility)
    WHERE facility IN (SELECT facility FROM inventory WHERE month = $month)
    ORDER BY facility, from_month > $month, abs(from_month - $month)
)
ORDER BY facility
