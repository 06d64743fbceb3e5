-- One row per complete month and kind of food: how evenly it was shared.
-- pounds: All pounds of that kind that counties received.
-- inequity_share: The share of them that went to counties beyond their fair share of that kind.
SELECT month, category, is_produce, sum(received_lbs) AS pounds,
       sum(abs(received_lbs - fair_share_lbs)) / (2 * sum(received_lbs)) AS inequity_share
FROM category_service GROUP BY ALL ORDER BY month, pounds DESC, category
