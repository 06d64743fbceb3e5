-- Every line that counts, whatever its kind.
SELECT 'donations' AS kind, *, '' AS destination FROM donations
UNION ALL BY NAME SELECT 'shipments' AS kind, * RENAME (county AS destination) FROM shipments
UNION ALL BY NAME SELECT 'transfers' AS kind, * RENAME (origin AS facility) FROM transfers
UNION ALL BY NAME SELECT 'inventory' AS kind, *, '' AS destination FROM stock_counts
