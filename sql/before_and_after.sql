-- One row per month, with its counties' pounds and fair shares as lists in the same order.
SELECT month, list(county ORDER BY county) AS counties, list(area ORDER BY county) AS areas,
       list(received_lbs ORDER BY county) AS received_lbs, list(fair_share_lbs ORDER BY county) AS fair_share_lbs
FROM county_service
GROUP BY month
ORDER BY month
