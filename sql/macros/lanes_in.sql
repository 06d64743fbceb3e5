-- The listed lanes that apply in a month, from a facility that is open to a county that is served.
CREATE OR REPLACE MACRO lanes_in(the_month) AS TABLE
SELECT DISTINCT facility, county FROM lanes
WHERE from_month <= the_month AND coalesce(the_month <= to_month, true)
  AND facility IN (SELECT facility FROM facilities_in(the_month))
  AND county IN (SELECT county FROM counties_in(the_month))
