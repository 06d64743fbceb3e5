-- Each county's latest fall up to a month, the most recent and then the largest first.
FROM county_changes WHERE month <= $month
QUALIFY month = max(month) OVER (PARTITION BY county)
ORDER BY month DESC, usual_lbs - received_lbs DESC, county
