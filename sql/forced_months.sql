-- Those of the $months in which capacities or direct food force leftovers or unevenness on every plan.
SELECT month, supply_lbs, equity_lbs, forced_left_lbs, forced_inequity_lbs
FROM observed_criteria JOIN nadirs USING (month)
WHERE list_contains($months, month) AND (forced_left_lbs <> 0 OR forced_inequity_lbs <> 0)
