-- One row per complete month: its weights and region beside what was done.
-- shipped_share: Pounds that reached counties, as a share of supply.
-- savings_usd: What the cheapest plan that ships as much food, as evenly, would have saved.
-- inequity_share: The share of shipped pounds that went to counties beyond their fair share.
SELECT e.*,
       o.supply_lbs, o.shipped_lbs, o.left_lbs,
       o.shipped_lbs / o.supply_lbs AS shipped_share,
       o.inequity_lbs,
       coalesce(o.inequity_lbs / nullif(2 * o.shipped_lbs, 0), 0) AS inequity_share,
       o.cost_usd, r.savings_usd, s.drift, s.compared_with
FROM elicited_weights e
JOIN observed_criteria o USING (month)
JOIN region_shifts s USING (month)
JOIN routing_savings r USING (month)
ORDER BY month
