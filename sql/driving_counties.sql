-- The four counties whose pounds changed most between two months, in all or against their fair share.
SELECT county, a.received_lbs AS lbs_before, b.received_lbs AS lbs_now,
       coalesce(a.received_lbs / nullif(a.fair_share_lbs, 0), 0) AS share_before,
       coalesce(b.received_lbs / nullif(b.fair_share_lbs, 0), 0) AS share_now
FROM county_service a JOIN county_service b USING (county)
WHERE a.month = $before AND b.month = $now AND abs(b.received_lbs - a.received_lbs) + abs(b.gap_lbs - a.gap_lbs) >= 1
ORDER BY abs(b.received_lbs - a.received_lbs) + abs(b.gap_lbs - a.gap_lbs) DESC, county
LIMIT 4
