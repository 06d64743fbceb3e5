-- Each month's pounds of each kind, beside those of the 12 months before that were not exceptional.
WITH totals AS (
    SELECT month, kind, sum(pounds::DECIMAL(28, 6))::DOUBLE AS pounds,
           coalesce(sum(pounds::DECIMAL(28, 6)) FILTER (direct), 0)::DOUBLE AS direct_lbs
    FROM export_lines WHERE month IN $window::DATE[] GROUP BY ALL
)
SELECT * EXCLUDE (ordinary_lbs), count(ordinary_lbs) OVER earlier AS earlier_months,
       median(ordinary_lbs) OVER earlier AS usual_lbs,
       pounds / nullif(usual_lbs, 0) AS times_usual,
       pounds / nullif(max(ordinary_lbs) OVER earlier, 0) AS times_highest,
       pounds / greatest(quantile_disc(ordinary_lbs, 0.1) OVER earlier, 1) AS times_low,
       coalesce((pounds - direct_lbs) / nullif(last(pounds - direct_lbs) OVER earlier, 0), 0) AS times_last,
       min(direct_lbs / nullif(ordinary_lbs, 0)) OVER earlier AS least_direct_share
FROM (SELECT *, if(month IN $exceptional::DATE[], NULL, pounds) AS ordinary_lbs FROM totals)
WINDOW earlier AS (
    PARTITION BY kind ORDER BY month RANGE BETWEEN INTERVAL 12 MONTH PRECEDING AND INTERVAL 1 MONTH PRECEDING
)
