-- What could routing alone have saved each year?
SELECT year(month) AS year, sum(actual_cost_usd) AS cost_usd,
       sum(same_pounds_savings_usd) AS with_the_same_pounds_per_county, sum(savings_usd) AS as_evenly_overall
FROM routing_savings
GROUP BY year
ORDER BY year
