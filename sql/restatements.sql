-- Records each headline figure that differs from what an earlier run concluded.
INSERT INTO restatements BY NAME
SELECT month, $now AS restated_at, figure, earlier_value AS value_before, value AS value_after
FROM figures
WHERE was_complete AND coalesce(
    abs(value - earlier_value) > 1e-9 * greatest(abs(value), 1),
    (value IS NULL) <> (earlier_value IS NULL)
)
ORDER BY month, figure
