"""In transaction mode, one session serves many clients and one client gets many sessions."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from fastapi.testclient import TestClient

from pilecal.store import Store
from pilecal.store.migrate import _LOCK
from service.app import create_app
from service.settings import Settings
from tests import guarded, stack
from tests.helpers import KIM, simulation
from worker.runner import Runner

FAST = KIM | {"target_beta": 3}
LOCKS = "SELECT 1 FROM pg_locks WHERE locktype = 'advisory'"
TIMEOUT = "SHOW idle_in_transaction_session_timeout"


@pytest.fixture(scope="module")
def pgbouncer(postgres):
    with guarded.PgBouncer(postgres) as server:
        yield server


MIGRATE = """
import sys
from pilecal.store import Store, migrate
migrate.migrate(Store(sys.argv[1]).engine)
"""


def test_migrations_stores_and_a_job(pgbouncer):
    url = pgbouncer.new_database()
    store = Store(url)
    # A migration must wait for the lock of another.
    with psycopg.connect(url) as holder:
        holder.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        rivals = [subprocess.Popen([sys.executable, "-c", MIGRATE, url]) for _ in range(2)]
        stack.until(lambda: holder.execute(f"{LOCKS} AND NOT granted").rowcount)
    assert [rival.wait(60) for rival in rivals] == [0, 0]
    with psycopg.connect(url) as connection:
        assert not connection.execute(LOCKS).rowcount

    with TestClient(create_app(Settings(database_url=url)), "http://localhost") as http:

        def post(_):
            return http.post("/v1/factors/single?store=true", json=FAST).status_code

        with ThreadPoolExecutor(6) as callers:
            assert list(callers.map(post, range(120))) == [201] * 120
        http.app.state.context.dispatcher.stop()  # this process is the worker
        job = http.post("/v1/factors/single", json=simulation(1000)).json()["id"]
        runner = Runner(store)
        while runner.run_next_chunk():
            pass
        assert http.get(f"/v1/calibrations/{job}").json()["status"] == "succeeded"
        assert http.get("/ready").json()["status"] == "ok"
    store.engine.dispose()


def test_the_idle_timeout_is_neither_lost_nor_leaked(pgbouncer):
    url = pgbouncer.new_database()
    with psycopg.connect(url) as first, psycopg.connect(url) as second:
        first.execute("SELECT 1")
        second.execute("SELECT 1")  # so that both sessions are open
    engine = Store(url).engine
    for _ in range(4):
        with engine.begin() as connection:
            assert connection.exec_driver_sql(TIMEOUT).scalar() == "15s"
    engine.dispose()
    with psycopg.connect(url) as first, psycopg.connect(url) as second:
        assert [other.execute(TIMEOUT).fetchone() for other in (first, second)] == [("0",)] * 2
