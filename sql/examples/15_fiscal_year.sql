-- How many meals per person in need has each county had this fiscal year, and what is it on course for?
SELECT fiscal_year, county, months, received_lbs, mpin, mpin * 12 / months AS on_course_for, target_mpin
FROM fiscal_years, year_settings
WHERE fiscal_year = (SELECT max(fiscal_year) FROM fiscal_years)
ORDER BY mpin, county
