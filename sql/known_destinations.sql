-- What may stand in the county column of the given months' shipments.
SELECT county FROM counties
UNION
SELECT county FROM shipments WHERE destination_type <> 'county' AND month IN $months::DATE[]
