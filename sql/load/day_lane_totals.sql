-- Each file's total for each day and lane. Decimal sums do not depend on the order of the lines.
SELECT reading, month, date, facility, destination, sum(pounds::DECIMAL(28, 6))::DOUBLE AS pounds
FROM work.lines
WHERE reason IS NULL AND month IN $months
GROUP BY ALL
