-- A hash of the network as it stands in $month. Rows and dates that apply only to other months are not in it.
WITH sites AS (
    SELECT * EXCLUDE (from_month, to_month, position_guessed) FROM facilities_in($month)
), served AS (
    SELECT * EXCLUDE (from_month, fips, other_meals) FROM counties_in($month)
), facts (fact) AS (
    SELECT sites::VARCHAR FROM sites
    UNION ALL SELECT served::VARCHAR FROM served
    UNION ALL SELECT lane::VARCHAR FROM lanes_in($month) lane
    UNION ALL
    SELECT distances::VARCHAR FROM distances
    WHERE origin IN (SELECT facility FROM sites)
      AND if(kind = 'lane', destination IN (SELECT county FROM served), destination IN (SELECT facility FROM sites))
)
SELECT md5(string_agg(fact, chr(10) ORDER BY fact)) FROM facts
