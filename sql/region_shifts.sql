-- Compares a month's weights and region with those of the month analysed before it.
INSERT INTO region_shifts BY NAME
SELECT now.month, now.region, previous.region AS previous_region,
       coalesce(now.region <> previous.region, false) AS changed,
       greatest(
           abs(now.w_equity - previous.w_equity),
           abs(now.w_effectiveness - previous.w_effectiveness),
           abs(now.w_efficiency - previous.w_efficiency)
       ) AS weight_change,
       $drift::VARCHAR AS drift, $compared_with::DATE AS compared_with
FROM elicited_weights now
LEFT JOIN elicited_weights previous
    ON previous.month = (SELECT max(month) FROM elicited_weights WHERE month < $month)
WHERE now.month = $month
