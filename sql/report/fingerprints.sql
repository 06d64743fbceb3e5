-- For each complete month, a hash of all that its page shows, which takes in the months before it.
-- The two large tables are left out, to keep this quick on a fine grid: policy_map follows from the network,
-- the flows and the settings, and elicited_weights sums up truncated_weights. It needs gather.sql.
WITH monthly (month, hash) AS (
    SELECT month, hash(t) FROM monthly_history t
    UNION ALL SELECT month, hash(t) FROM county_service t
    UNION ALL SELECT month, hash(t) FROM inventory t
    UNION ALL SELECT month, hash(t) FROM monthly_flows t
    UNION ALL SELECT month, hash(t) FROM nadirs t
    UNION ALL SELECT month, hash(t) FROM plan_comparisons t
    UNION ALL SELECT month, hash(t) FROM routing_savings t
    UNION ALL SELECT month, hash(t) FROM county_changes t
    UNION ALL SELECT month, hash(t) FROM page_agencies t
    UNION ALL SELECT month, hash(t) FROM page_kinds t
), so_far AS (
    SELECT month, sum(sum(hash)) OVER (ORDER BY month) AS hash FROM monthly GROUP BY month
), warnings AS (
    SELECT month, sum(hash) AS hash
    FROM (SELECT month, hash(t) AS hash FROM data_warnings t UNION ALL SELECT month, hash(t) FROM validation_results t)
    GROUP BY month
), always (hash) AS (
    SELECT hash(t) FROM model_settings t
    UNION ALL SELECT hash(t) FROM stated_weights t
    UNION ALL SELECT hash(t) FROM distances t
)
SELECT month,
       concat_ws(
           ' ', so_far.hash, warnings.hash, (SELECT sum(hash) FROM always),
           (SELECT sum(hash(t)) FROM counties_in(so_far.month) t),
           (SELECT sum(hash(facility, role, latitude, longitude, holding_cost, position_guessed)) FROM facilities_in(so_far.month)),
           (SELECT sum(hash(t)) FROM lanes_in(so_far.month) t)
       ) AS fingerprint
FROM so_far SEMI JOIN monthly_history USING (month) LEFT JOIN warnings USING (month)
ORDER BY month
