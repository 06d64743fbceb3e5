-- Which counties leaned most on one agency in the latest month?
SELECT county, count(*) AS agencies, arg_max(agency, received_lbs) AS largest, max(share_of_county) AS its_share
FROM agency_service SEMI JOIN current_state USING (month)
GROUP BY county
ORDER BY its_share DESC, county
