-- Each table of this database, named as its declaration is, with its columns in order.
SELECT concat_ws('.', nullif(schema_name, 'main'), table_name) AS name,
       list(column_name ORDER BY column_index) AS columns
FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (database_oid, table_oid)
WHERE database_name = current_database()
GROUP BY ALL
