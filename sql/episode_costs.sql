-- The costs of the three cheapest plans in the last $most months of a month's episode. $even is that month's own.
SELECT if(month = $month, $even, even_cost_usd) AS even, same_pounds_cost_usd AS same, cheapest_cost_usd AS least
FROM elicited_weights JOIN routing_savings USING (month) LEFT JOIN trade_offs USING (month)
WHERE month <= $month AND episode = (SELECT episode FROM elicited_weights WHERE month = $month)
ORDER BY month DESC LIMIT $most
