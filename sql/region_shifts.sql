-- For each of the $months: its weights and regions, beside those of the month analysed before it.
FROM (
    SELECT month, region, lag(region) OVER months AS previous_region,
           coalesce(region <> previous_region, false) AS changed,
           weights_region, lag(weights_region) OVER months AS previous_weights_region,
           greatest(
               abs(w_equity - lag(w_equity) OVER months),
               abs(w_effectiveness - lag(w_effectiveness) OVER months),
               abs(w_efficiency - lag(w_efficiency) OVER months)
           ) AS weight_change
    FROM elicited_weights
    WINDOW months AS (ORDER BY month)
)
WHERE list_contains($months, month) ORDER BY month
