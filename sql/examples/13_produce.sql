-- Which counties got the least of their fair share of produce over the last twelve months?
SELECT county, sum(received_lbs) AS produce_lbs, sum(received_lbs) / sum(fair_share_lbs) AS of_fair_share
FROM category_service
WHERE is_produce AND month > (SELECT month FROM current_state) - INTERVAL 12 MONTH
GROUP BY county
ORDER BY of_fair_share, county
