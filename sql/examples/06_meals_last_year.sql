-- How many meals did a person in need get in each county over the last twelve months?
SELECT county, sum(mpin) AS meals_per_person, sum(received_lbs) / sum(fair_share_lbs) AS of_fair_share
FROM county_service
WHERE month > (SELECT month FROM current_state) - INTERVAL 12 MONTH
GROUP BY county
ORDER BY meals_per_person
