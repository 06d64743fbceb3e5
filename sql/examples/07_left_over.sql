-- Where is food left over, beyond working stock? Months with shipments alone cannot say.
SELECT facility, avg(closing_lbs) AS mean_closing_lbs, avg(closing_lbs - working_lbs) AS mean_excess_lbs,
       sum(waste_lbs) AS waste_lbs, sum(unrecorded_lbs) AS unrecorded_lbs
FROM inventory
WHERE NOT shipments_only
GROUP BY facility
ORDER BY mean_excess_lbs DESC
