-- One row per run of three or more complete months in which a county got under 90% of its fair share.
-- county: The county.
-- first_month: The first month of the run.
-- last_month: The last month of the run, so far.
-- months: How many months it holds.
-- shortfall_lbs: Fair share less received, over the whole run.
-- share_received: Received over fair share, for the whole run.
-- ongoing: Whether the run reaches the latest complete month.
WITH numbered AS (
    SELECT *, dense_rank() OVER (ORDER BY month) AS month_number FROM county_service
), short AS (
    SELECT *, month_number - row_number() OVER (PARTITION BY county ORDER BY month) AS run
    FROM numbered WHERE received_lbs < 0.9 * fair_share_lbs
)
SELECT county, min(month) AS first_month, max(month) AS last_month, count(*) AS months,
       -sum(gap_lbs) AS shortfall_lbs,
       sum(received_lbs) / sum(fair_share_lbs) AS share_received,
       max(month) = (SELECT max(month) FROM county_service) AS ongoing
FROM short GROUP BY county, run HAVING count(*) >= 3
ORDER BY ongoing DESC, months DESC, shortfall_lbs DESC
