-- Each table of the history, and each that the report has gathered, with the column that dates its rows, if any.
SELECT table_name, max(column_name) FILTER (column_name IN ('month', 'from_month') AND data_type = 'DATE') AS dated
FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
WHERE database_name IN (current_database(), 'temp') AND schema_name = 'main'
GROUP BY table_name ORDER BY table_name
