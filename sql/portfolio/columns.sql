-- The columns of a table or view, with their comments and its own.
SELECT column_name, data_type, c.comment, t.comment AS table_comment
FROM duckdb_columns() c JOIN (
    SELECT table_oid, comment FROM duckdb_tables() UNION ALL SELECT view_oid, comment FROM duckdb_views()
) t USING (table_oid)
WHERE table_name = $table AND schema_name = 'main'
ORDER BY column_index
