-- Each month's pounds of each kind, beside those of the 12 months before.
WITH totals AS (
    SELECT month, kind, sum(pounds::DECIMAL(28, 6))::DOUBLE AS pounds,
           coalesce(sum(pounds::DECIMAL(28, 6)) FILTER (direct), 0)::DOUBLE AS direct_lbs
    FROM export_lines WHERE month IN $window::DATE[] GROUP BY ALL
)
SELECT *, count(*) OVER earlier AS earlier_months,
       median(pounds) OVER earlier AS usual_lbs,
       pounds / nullif(usual_lbs, 0) AS times_usual,
       pounds / nullif(max(pounds) OVER earlier, 0) AS times_highest,
       min(direct_lbs / nullif(pounds, 0)) OVER earlier AS least_direct_share
FROM totals
WINDOW earlier AS (
    PARTITION BY kind ORDER BY month RANGE BETWEEN INTERVAL 12 MONTH PRECEDING AND INTERVAL 1 MONTH PRECEDING
)
