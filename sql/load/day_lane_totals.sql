-- Each file's total for each day and lane. Decimal sums do not depend on the order of the lines.
SELECT reading, month, date, facility, destination, direct, sum(pounds::DECIMAL(28, 6))::DOUBLE AS pounds
FROM work.lines
WHERE reason IS NULL AND month IN $months AND reading IN $readings::VARCHAR[]
GROUP BY ALL
