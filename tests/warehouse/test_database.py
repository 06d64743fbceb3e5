from dagster_project.warehouse.database import Database


def test_the_latest_row_is_found_after_a_table_is_rewritten(tmp_path):
    with Database(tmp_path / "t.duckdb") as db:
        db.execute("CREATE TABLE t AS SELECT range::INTEGER AS i FROM range(24)")
    with Database(tmp_path / "t.duckdb") as db:
        db.rewrite("t", [{"i": i} for i in range(12)])
        assert db.values("FROM t ORDER BY i DESC LIMIT 1") == [11]
