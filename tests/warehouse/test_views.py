"""The views' own arithmetic, and where their columns' comments come from."""

from datetime import date

import pytest

from dagster_project.months import month_range
from dagster_project.warehouse import schema
from dagster_project.warehouse.database import Database
from dagster_project.warehouse.lineage import borrowed_comments

COMMENTS = {"a": {"month": "a's month", "lbs": "a's lbs"}, "b": {"month": "b's month", "lbs": "b's lbs"}}


@pytest.fixture(scope="module")
def db():
    with Database(":memory:") as db:
        schema.create_tables(db, published_only=True)
        schema.create_views(db)
        yield db


@pytest.mark.parametrize(
    ("query", "borrowed"),
    [
        ("SELECT lbs FROM a ORDER BY month", {"lbs": "a's lbs"}),
        ("SELECT * FROM b", COMMENTS["b"]),
        ("SELECT x.month, y.lbs FROM a x JOIN b y USING (month)", {"month": "a's month", "lbs": "b's lbs"}),
        ("SELECT x.* EXCLUDE (lbs), y.lbs FROM a x, b y", {"month": "a's month", "lbs": "b's lbs"}),
        ("-- FROM a\nSELECT (SELECT max(lbs) FROM a) AS most, lbs FROM b", {"lbs": "b's lbs"}),
        ("SELECT lbs FROM a JOIN b USING (month)", {}),
        ("SELECT sum(lbs) AS lbs FROM a", {}),
        ("SELECT month AS lbs FROM a", {}),
        ("SELECT 2 * lbs lbs FROM a", {}),
        ("SELECT coalesce(1, x.lbs, 2) AS lbs FROM a x", {}),
        ("SELECT * REPLACE (2 * lbs AS lbs) FROM a", {}),
        ("WITH a AS (SELECT 1 AS lbs) SELECT lbs FROM a", {}),
        ("SELECT x.lbs FROM (SELECT 1 AS lbs FROM a) x", {}),
        ("SELECT x.*, y.* FROM (SELECT 1 AS lbs) x, b y", {}),
        ("SELECT lbs FROM a UNION ALL SELECT lbs FROM b", {}),
    ],
)
def test_only_a_column_that_is_handed_on_unchanged_borrows_its_comment(query, borrowed):
    assert borrowed_comments(query, COMMENTS) == borrowed


def test_a_view_with_a_column_that_nothing_describes_is_refused(db, monkeypatch):
    view = schema.View("doubled", "SELECT month, 2 * supply_lbs AS supply_lbs FROM inventory", "Twice.", {})
    monkeypatch.setattr(schema, "views", lambda: [view])
    with pytest.raises(LookupError, match="-- supply_lbs:"), db.transaction():
        schema.create_views(db)


def test_namesakes_keep_their_own_meanings(db):
    columns = db.rows("SELECT table_name || '.' || column_name AS name, comment FROM duckdb_columns()")
    comments = {row["name"]: row["comment"] for row in columns}
    assert comments["monthly_history.supply_lbs"] == comments["observed_criteria.supply_lbs"]
    assert comments["current_state.supply_lbs"] != comments["inventory.supply_lbs"]
    assert comments["agency_service.county"] != comments["shipments.county"]


def test_fiscal_years(db):
    """Ash has 1,200 other meals a year, and 2,400 from July. Birch and Cedar are one area."""
    place = {"latitude": 0, "longitude": 0, "people_in_need": 100}
    other = [
        ("Ash", 1900, 1, 1200),
        ("Ash", 2023, 7, 2400),
        ("Birch", 1900, 1, 4800),
        ("Cedar", 1900, 1, None),
    ]
    db.insert(
        "counties",
        [{"county": c, "from_month": date(y, m, 1), "other_meals": n} for c, y, m, n in other],
        **place,
    )
    months = month_range(date(2023, 5, 1), date(2023, 9, 1))
    same = {"received_lbs": 600, "fair_share_lbs": 500, "mpin": 5, "gap_lbs": 100, "deviation": 0.2}
    for county, area in (("Ash", None), ("Birch", "Hills"), ("Cedar", "Hills")):
        rows = [{"month": month, "county": county, "area": area} for month in months]
        db.insert("county_service", rows, people_in_need=100, **same)

    def years(county):
        return [tuple(row.values()) for row in db.select("fiscal_years", county=county)]

    assert years("Ash") == [(2023, "Ash", 5, 3000, 2500, 25 + 2 * 1 + 3 * 2)]
    db.rewrite("year_settings", [{"fiscal_year_starts": 7}])
    assert years("Ash") == [(2023, "Ash", 2, 1200, 1000, 12), (2024, "Ash", 3, 1800, 1500, 21)]
    assert [row[-1] for row in years("Birch")] == [row[-1] for row in years("Cedar")] == [14, 21]
