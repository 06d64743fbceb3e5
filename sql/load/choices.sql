-- The files chosen for each month, and the days and lanes that another file supplies instead.
CREATE OR REPLACE TEMP TABLE chosen (
    month DATE, reading VARCHAR, kind VARCHAR, source_file VARCHAR, source_checksum VARCHAR,
    with_rejected BOOLEAN, adds_up BOOLEAN, recency DOUBLE
);
CREATE OR REPLACE TEMP TABLE dropped (reading VARCHAR, date DATE, facility VARCHAR, destination VARCHAR, direct BOOLEAN);
