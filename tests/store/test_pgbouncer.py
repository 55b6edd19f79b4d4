"""In transaction mode, one session serves many clients and one client gets many sessions."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from pilecal.store import Store
from tests import guarded, stack
from tests.helpers import KIM, simulation

TIMEOUT = "SHOW idle_in_transaction_session_timeout"


@pytest.fixture(scope="module")
def pgbouncer(postgres):
    with guarded.PgBouncer(postgres) as server:
        yield server


def test_migrations_stores_and_a_job(pgbouncer, tmp_path):
    with stack.Deployment(tmp_path, pgbouncer) as deployment:
        url = deployment.env["PILECAL_DATABASE_URL"]
        rivals = [deployment.spawn("migrate") for _ in range(2)]
        deployment.start()
        assert [rival.wait(60) for rival in rivals] == [0, 0], deployment.log
        job = deployment.submit(simulation(1000))

        def store(_):
            request = KIM | {"target_beta": 3}
            return deployment.http.post("/v1/factors/single?store=true", json=request).status_code

        with ThreadPoolExecutor(6) as callers:
            assert list(callers.map(store, range(120))) == [201] * 120
        assert deployment.result(job)["results"]
        assert deployment.http.get("/ready").json()["status"] == "ok"
        with psycopg.connect(url) as connection:
            assert not connection.execute(
                "SELECT 1 FROM pg_locks WHERE locktype = 'advisory'"
            ).rowcount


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
