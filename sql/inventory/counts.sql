-- Each stock count. One dated the 1st holds from that morning; any other from the next.
SELECT facility, date, if(day(date) = 1, date, date + 1) AS holds_from, sum(pounds::DECIMAL(28, 6))::DOUBLE AS pounds
FROM stock_counts GROUP BY facility, date ORDER BY date, facility
