-- The three facilities whose shipments and leftovers changed most between two months.
SELECT facility, a.shipped_lbs AS shipped_before, b.shipped_lbs AS shipped_now,
       a.closing_lbs - a.working_lbs + a.waste_lbs AS left_before,
       b.closing_lbs - b.working_lbs + b.waste_lbs AS left_now
FROM inventory a JOIN inventory b USING (facility)
WHERE a.month = $before AND b.month = $now
ORDER BY abs(shipped_now - shipped_before) + abs(left_now - left_before) DESC, facility
LIMIT 3
