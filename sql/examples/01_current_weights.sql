-- What are our priorities now, and how sure is that?
SELECT month, region, w_equity, w_equity_min, w_equity_max, w_effectiveness, w_efficiency, poor_fit
FROM current_state
