-- One row per complete month: its weights and region beside what was done.
-- shipped_share: Pounds shipped to counties, as a share of supply.
-- waste_lbs: The part of left_lbs that was thrown away.
-- savings_usd: What the cheapest plan that ships as much food, as evenly, would have saved.
-- inequity_share: The share of all pounds received, direct food included, that went to counties beyond their fair share.
SELECT e.*,
       o.supply_lbs, o.shipped_lbs, o.left_lbs,
       o.shipped_lbs / o.supply_lbs AS shipped_share,
       o.inequity_lbs,
       coalesce(o.inequity_lbs / nullif(2 * (o.shipped_lbs + o.direct_lbs), 0), 0) AS inequity_share,
       o.cost_usd, r.savings_usd, s.drift, s.compared_with,
       o.direct_lbs, o.working_lbs, o.working_days,
       coalesce(o.waste_lbs, (SELECT sum(i.waste_lbs) FROM inventory i WHERE i.month = e.month)) AS waste_lbs,
       o.shipments_only, o.allowance_lbs, o.stock_lbs, o.stock_days, o.forced_left_lbs,
       t.* EXCLUDE (month),
       o.unbalanced, o.collapsed, s.turn, s.turn_since, s.fairer, s.previous_region, s.previous_weights_region
FROM elicited_weights e
JOIN observed_criteria o USING (month)
JOIN region_shifts s USING (month)
JOIN routing_savings r USING (month)
LEFT JOIN trade_offs t USING (month)
ORDER BY month
