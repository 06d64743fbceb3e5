-- The three facilities whose shipments and leftovers changed most between two months. One that was not open did nothing.
SELECT facility,
       sum(if(month = $before, shipped_lbs, 0)) AS shipped_before, sum(if(month = $now, shipped_lbs, 0)) AS shipped_now,
       sum(if(month = $before, closing_lbs - working_lbs + waste_lbs, 0)) AS left_before,
       sum(if(month = $now, closing_lbs - working_lbs + waste_lbs, 0)) AS left_now
FROM inventory WHERE month IN ($before, $now) GROUP BY facility
HAVING shipped_now <> shipped_before OR left_now <> left_before
ORDER BY abs(shipped_now - shipped_before) + abs(left_now - left_before) DESC, facility
LIMIT 3
