-- The figures that a month's finding needs from outside monthly_history.
-- The busy month is the upper quartile of two years, so that a long collapse does not become the usual level.
SELECT same_pounds_cost_usd AS same_cost_usd,
       (SELECT sum(closing_lbs - opening_lbs) FROM inventory WHERE month = $month) AS stock_change_lbs,
       (SELECT coalesce(quantile_disc(shipped_lbs, 0.75), 0) FROM observed_criteria o
        WHERE month < $month AND month >= $month - INTERVAL 24 MONTH AND NOT EXISTS (
            FROM notes n WHERE exceptional AND o.month BETWEEN n.month AND coalesce(n.to_month, n.month)
        )) AS busy_month_lbs
FROM routing_savings WHERE month = $month
