-- How many meals did a person in need get in each county over the last twelve months?
SELECT county, months, mpin * months AS meals_per_person, share AS of_fair_share
FROM county_year SEMI JOIN current_state USING (month)
ORDER BY meals_per_person
