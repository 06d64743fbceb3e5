-- One row per month and criterion: the target weight beside the elicited one. Empty without a target.
-- month: The month, as its 1st.
-- criterion: equity, effectiveness or efficiency.
-- stated: The target weight.
-- revealed: The elicited weight.
-- revealed_min: The least weight in the set.
-- revealed_max: The greatest weight in the set.
-- gap: Revealed less stated.
-- within_range: Whether the stated weight lies between the least and the greatest.
WITH long AS (
    SELECT month,
           unnest(['equity', 'effectiveness', 'efficiency']) AS criterion,
           unnest([t.w_equity, t.w_effectiveness, t.w_efficiency]) AS stated,
           unnest([e.w_equity, e.w_effectiveness, e.w_efficiency]) AS revealed,
           unnest([w_equity_min, w_effectiveness_min, w_efficiency_min]) AS revealed_min,
           unnest([w_equity_max, w_effectiveness_max, w_efficiency_max]) AS revealed_max
    FROM elicited_weights e, stated_weights t
)
SELECT *, revealed - stated AS gap, stated BETWEEN revealed_min - 1e-9 AND revealed_max + 1e-9 AS within_range
FROM long ORDER BY month, criterion
