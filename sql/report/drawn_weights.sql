-- The policy map at the weights that are drawn, in the grid's order.
-- $marks lists the drawn lines of the grid, as numbers of steps out of $divisions.
SELECT policy_id, region, shipped_share, f_equity, f_efficiency
FROM policy_map
WHERE month = $month
  AND round(w_equity * $divisions)::INTEGER IN (SELECT unnest($marks))
  AND round((1 - w_efficiency) * $divisions)::INTEGER IN (SELECT unnest($marks))
ORDER BY weight_id
