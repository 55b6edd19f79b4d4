"""What any release stored opens whole, on both databases."""

import contextlib
import sqlite3
from datetime import UTC, datetime
from pathlib import Path

import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient

from pilecal import __version__, calculate
from pilecal.running.registry import CALCULATIONS
from pilecal.store.database import connect
from pilecal.store.migrate import migrate
from service.app import create_app
from service.settings import Settings
from tests.helpers import near

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/database.sql"))


def restore(release, file):
    """The rows of each table, parents first."""
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.executescript((HERE / release / "database.sql").read_text(encoding="utf-8"))
    engine, schema = sa.create_engine(f"sqlite:///{file}", poolclass=sa.NullPool), sa.MetaData()
    schema.reflect(engine)
    with engine.connect() as source:
        return {
            table.name: [
                {
                    key: value.replace(tzinfo=UTC) if isinstance(value, datetime) else value
                    for key, value in row.items()
                }
                for row in source.execute(table.select()).mappings()
            ]
            for table in schema.sorted_tables
        }


def copy_to_postgresql(rows, url):
    """Into the schema as it stood in that release."""
    engine, schema = connect(url), sa.MetaData()
    migrate(engine, rows["alembic_version"][0]["version_num"])
    schema.reflect(engine)
    with engine.begin() as target:
        for table in schema.sorted_tables:
            for row in rows[table.name] if table.name != "alembic_version" else ():
                # Rows come in order, and PostgreSQL's own sequence must number them.
                values = {k: v for k, v in row.items() if k != "position" and v is not None}
                target.execute(table.insert().values(values))
    engine.dispose()


def holds(now, then):
    """A later release may add fields, and must keep every one."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def check_dataset(http, row):
    found = http.get(f"/v1/datasets/{row['id']}").json()
    assert holds(found, {key: row[key] for key in ("name", "reading")})
    assert holds(found["warnings"][: len(row["warnings"])], row["warnings"])
    assert holds(found["content"], row["content"])
    resistance = {"dataset": row["id"], "equation": found["equations"][0]["name"]}
    assert http.post(
        "/v1/factors/single", json={"resistance": resistance, "target_beta": 3}
    ).is_success


def check_sounding(http, row):
    found = http.get(f"/v1/soundings/{row['id']}").json()
    assert holds(found, {key: row[key] for key in ("name", "location", "reading", "warnings")})
    assert holds(found["cpt"], row["content"])


def check_calibration(http, row):
    path = f"/v1/calibrations/{row['id']}"
    found = http.get(path, params={"wait": 100}).json()
    assert holds(found, {key: row[key] for key in ("name", "calculation", "request", "error")})
    assert datetime.fromisoformat(found["created_at"]) == row["created_at"]
    if row["status"] in ("queued", "running"):
        fresh = calculate(row["calculation"], row["request"]).results
        assert [r["beta"] for r in found["result"]["results"]] == near(
            [r.beta for r in fresh], 1e-6
        )
        return
    assert holds(found, {key: row[key] for key in ("status", "result")})
    # What follows is made from that record alone, so one database is enough.
    if row["result"] and http.app.state.context.store.engine.dialect.name == "sqlite":
        for view in ("report", "export.csv", "export.xlsx"):
            assert http.get(f"{path}/{view}").status_code == 200, (row["name"], view)
        again = http.post(f"/v1/{row['calculation']}?store=true", json=row["request"])
        assert again.is_success, again.text


CHECKS = {"datasets": check_dataset, "soundings": check_sounding, "calibrations": check_calibration}


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_database_migrates_and_reads_whole(release, database_url, tmp_path):
    rows = restore(release, tmp_path / "pilecal.sqlite")
    if database_url.startswith("postgresql"):
        copy_to_postgresql(rows, database_url)
    app = create_app(Settings(database_url=database_url, concurrency=1))
    with TestClient(app, "http://localhost") as http:
        for table, check in CHECKS.items():
            rows.setdefault(table, [])
            listed = http.get(f"/v1/{table}", params={"limit": 100}).json()["items"]
            assert [entry["id"] for entry in listed] == [row["id"] for row in rows[table]][::-1]
            for row in rows[table]:
                check(http, row)
        stored = http.post("/v1/soundings", content="depth_m,qc_mpa\n1,2\n2,5").json()
        assert http.get(f"/v1/soundings/{stored['id']}").json()["cpt"]["qc_mpa"] == [2, 5]


def test_the_newest_dump_has_every_kind_of_calibration(tmp_path):
    rows = restore(__version__, tmp_path / "db")
    done = {row["calculation"] for row in rows["calibrations"] if row["result"]}
    assert done == set(CALCULATIONS)
    assert len({row["status"] for row in rows["calibrations"]}) == 5
    assert rows["chunks"]
    assert rows["soundings"]
