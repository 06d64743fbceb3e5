-- Moves the lines that choices.sql picked into the export tables.
CREATE OR REPLACE TEMP VIEW counting AS
SELECT * EXCLUDE (reading, reason, order_id, with_rejected, adds_up)
FROM work.lines
JOIN chosen USING (month, reading)
ANTI JOIN dropped USING (reading, date, facility, destination, direct)
WHERE reason IS NULL
ORDER BY month, source_file, source_sheet, source_line;

INSERT INTO donations BY NAME
SELECT COLUMNS('^source_'), month, date, pounds, facility FROM counting WHERE kind = 'donations';

INSERT INTO shipments BY NAME
SELECT * EXCLUDE (recency, kind) RENAME (destination AS county) FROM counting WHERE kind = 'shipments';

INSERT INTO transfers BY NAME
SELECT COLUMNS('^source_'), month, date, pounds, facility AS origin, destination FROM counting
WHERE kind = 'transfers';

INSERT INTO stock_counts BY NAME
SELECT COLUMNS('^source_'), month, date, pounds, facility FROM counting WHERE kind = 'inventory';

-- A bad line that overlapping exports repeat is one line. A file that has left the inbox is mended if the
-- day and pounds of each of its bad lines are on a good line of a file that stayed longer.
INSERT INTO rejected_rows BY NAME
WITH bad AS (
    FROM work.lines JOIN chosen USING (month, reading) WHERE reason IS NOT NULL AND with_rejected
), mended AS (
    SELECT month, reading FROM bad WHERE isfinite(recency)
    GROUP BY month, reading
    HAVING bool_and(EXISTS (
        FROM counting good
        WHERE good.kind = bad.kind AND good.date = bad.date AND good.pounds = bad.pounds
          AND good.recency > bad.recency
    ))
), numbered AS (
    SELECT *, row_number() OVER (
        PARTITION BY month, reading, date, facility, destination, pounds, reason
        ORDER BY source_sheet, source_line
    ) AS occurrence
    FROM bad ANTI JOIN mended USING (month, reading)
)
SELECT month, source_file, source_sheet, source_line, source_checksum, kind, pounds, reason
FROM numbered
QUALIFY adds_up OR row_number() OVER (
    PARTITION BY month, kind, date, facility, destination, pounds, reason, occurrence
    ORDER BY source_file
) = 1
ORDER BY month, source_file, source_sheet, source_line;
