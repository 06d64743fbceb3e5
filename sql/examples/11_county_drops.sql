-- Which counties' food has fallen, and what do they get in the latest month?
SELECT county, c.since, c.usual_lbs, c.received_lbs AS after_the_fall_lbs, s.received_lbs AS latest_lbs
FROM county_changes c
JOIN (FROM county_service SEMI JOIN current_state USING (month)) s USING (county)
ORDER BY c.month DESC, county
