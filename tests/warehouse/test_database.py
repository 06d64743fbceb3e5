import random
from contextlib import suppress
from datetime import date

import pandas as pd

from dagster_project.months import month_range
from dagster_project.warehouse.database import Database


def test_the_latest_row_is_found_after_a_table_is_rewritten(tmp_path):
    with Database(tmp_path / "t.duckdb") as db:
        db.execute("CREATE TABLE t AS SELECT range::INTEGER AS i FROM range(24)")
    with Database(tmp_path / "t.duckdb") as db:
        db.rewrite("t", [{"i": i} for i in range(12)])
        assert db.values("FROM t ORDER BY i DESC LIMIT 1") == [11]


def test_remembered_answers_are_always_what_duckdb_would_say():
    rng, months = random.Random(1), month_range(date(2023, 1, 1), date(2025, 6, 1))
    with Database(":memory:") as db:
        db.execute("CREATE SCHEMA work; CREATE TABLE a (month DATE, n INT); CREATE TABLE work.b AS FROM a")
        db.execute("CREATE VIEW both_ AS FROM a UNION ALL FROM work.b")

        def undone(table, month):
            with suppress(KeyError), db.transaction():
                db.delete(table)
                assert db.select(table, month=month) == []
                raise KeyError

        writes = [
            lambda table, month: db.insert(table, [{"month": m, "n": 1} for m in rng.sample(months, 9)]),
            lambda table, month: db.insert(table, pd.DataFrame({"n": [2]}), month=month),
            lambda table, month: db.delete(table, month=month),
            lambda table, month: db.values(f"-- Counts up.\nUPDATE {table} SET n = n + 1"),
            undone,
        ]
        for _ in range(60):
            rng.choice(writes)(rng.choice(["a", "work.b"]), rng.choice(months))
            for table in ("a", "work.b", "both_"):
                truth = db.connection.execute(f"FROM {table} ORDER BY ALL").fetchall()
                assert db.values(f"SELECT count(*) FROM {table}") == [len(truth)]
                for month in rng.sample(months, 4):
                    rows = db.select(table, month=month)
                    assert [(row["month"], row.pop("n")) for row in rows] == [
                        r for r in truth if r[0] == month
                    ]


def test_going_through_the_months_takes_few_statements(monkeypatch):
    months, statements, execute = month_range(date(2023, 1, 1), date(2024, 12, 1)), [], Database.execute
    with Database(":memory:") as db:
        db.execute("CREATE TABLE a (month DATE); CREATE TABLE b (month DATE)")
        db.insert("a", [{"month": month} for month in months])
        monkeypatch.setattr(
            Database, "execute", lambda db, sql, **p: statements.append(sql) or execute(db, sql, **p)
        )
        for month in months:
            db.insert("b", [db.one("a", month=month)])
        assert db.values("FROM b") == months
    assert len(statements) <= 4
