-- The facilities whose stock rose in each of the six months up to this one, with no count to confirm it.
SELECT facility
FROM inventory
WHERE month <= $month AND month > $month - INTERVAL 6 MONTH
GROUP BY facility
HAVING count(*) FILTER (closing_lbs > opening_lbs) = 6
   AND count(*) FILTER (counted AND month > $month - INTERVAL 5 MONTH) = 0
ORDER BY facility
