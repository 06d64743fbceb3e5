-- One row per stretch of steady behaviour, with the weights and region that it ended on.
-- first_month: The first month of the stretch.
-- last_month: The last month of the stretch, so far.
-- months: How many complete months it holds.
-- began_with: The kind of drift alert that its first month raised.
-- region: The region of its last month: 1 no food shipped; 2 all of it, in fair shares; 3 all of it, unevenly; 4 part of it.
-- w_equity: The weight on equity in its last month.
-- w_effectiveness: The weight on leaving no food over in its last month.
-- w_efficiency: The weight on low transport cost in its last month.
-- weights_region: The weights' region in its last month.
-- turn: near or far, if it began with a turn toward such counties.
-- mean_shipped_share: The mean share of supply that reached counties.
-- mean_inequity_share: The mean share of shipped pounds beyond fair shares.
-- mean_cost_usd: The mean monthly transport cost.
SELECT episode, min(month) AS first_month, max(month) AS last_month, count(*) AS months,
       first(drift ORDER BY month) AS began_with,
       arg_max(region, month) AS region,
       arg_max(w_equity, month) AS w_equity,
       arg_max(w_effectiveness, month) AS w_effectiveness,
       arg_max(w_efficiency, month) AS w_efficiency,
       avg(shipped_share) AS mean_shipped_share,
       avg(inequity_share) AS mean_inequity_share,
       avg(cost_usd) AS mean_cost_usd,
       last(weights_region ORDER BY month) AS weights_region,
       first(turn ORDER BY month) AS turn
FROM monthly_history GROUP BY episode ORDER BY episode
