-- One row per alert and note about its months. A county alert has no notes about other counties.
-- month: The first month that the note covers.
SELECT a.alert_id, n.month, n.to_month, n.county, n.note, n.exceptional
FROM alerts a
JOIN notes n ON n.month <= a.month AND coalesce(n.to_month, n.month) >= coalesce(a.since, a.month)
WHERE a.kind <> 'run_failure'
  AND (a.kind <> 'county_drop' OR n.county IS NULL
       OR list_contains(json_extract_string(a.conclusion, '$.counties[*]'), n.county))
ORDER BY a.alert_id, n.month, n.source_line
