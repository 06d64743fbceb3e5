-- The counties served in a month, in the model's order.
FROM counties_in($month) ORDER BY county
