-- One row: the latest complete month.
SELECT * FROM monthly_history ORDER BY month DESC LIMIT 1
