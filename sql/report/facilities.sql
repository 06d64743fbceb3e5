-- The open facilities of each month from $first on, with their places, the one with the most food left first.
SELECT i.month, i.facility, latitude, longitude, position_guessed, waste_lbs,
       closing_lbs - working_lbs + waste_lbs AS left_lbs
FROM inventory i, facilities_in(i.month) f
WHERE i.month >= $first AND f.facility = i.facility
ORDER BY i.month, left_lbs DESC, i.facility
