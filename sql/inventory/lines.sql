-- What the lines of each month from $first to $last show, beside their pounds.
SELECT month, bool_or(kind = 'donations') AS has_donations,
       count(DISTINCT date) FILTER (kind = 'shipments') AS shipping_days,
       coalesce(list(DISTINCT destination) FILTER (kind = 'shipments'), []) AS destinations
FROM (SELECT DISTINCT month, kind, date, destination FROM export_lines WHERE month BETWEEN $first AND $last)
GROUP BY month
