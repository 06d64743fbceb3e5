-- The headline figures of each month that is or was complete, beside their values after the run before.
WITH wide AS (
    SELECT month, supply_lbs, shipped_lbs, left_lbs, inequity_lbs, cost_usd,
           w_equity, w_effectiveness, w_efficiency, region::DOUBLE AS region
    FROM monthly_history
), now AS (
    UNPIVOT wide ON COLUMNS(* EXCLUDE (month)) INTO NAME figure VALUE value
)
SELECT month, figure, now.value, earlier.value AS earlier_value, earlier.month IS NOT NULL AS was_complete
FROM now FULL JOIN work.conclusions earlier USING (month, figure)
