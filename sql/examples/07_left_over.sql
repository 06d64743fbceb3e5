-- Where is food left over?
SELECT facility, avg(closing_lbs) AS mean_closing_lbs, sum(waste_lbs) AS waste_lbs,
       sum(unrecorded_lbs) AS unrecorded_lbs
FROM inventory
GROUP BY facility
ORDER BY mean_closing_lbs DESC
