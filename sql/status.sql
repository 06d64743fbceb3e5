-- Each month's state, with its weights where it has any.
SELECT month, s.status, region, w_equity, w_effectiveness, w_efficiency, drift, reason
FROM month_status s LEFT JOIN monthly_history USING (month)
ORDER BY month
