-- A month's facilities with their places, the one with the most food left first.
SELECT facility, latitude, longitude, position_guessed, waste_lbs, closing_lbs - working_lbs + waste_lbs AS left_lbs
FROM inventory JOIN facilities_in($month) USING (facility)
WHERE month = $month
ORDER BY left_lbs DESC, facility
