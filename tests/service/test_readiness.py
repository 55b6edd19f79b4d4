"""What /ready and the metrics say of each fault, and that they recover."""

import contextlib
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import psycopg
import pytest
from fastapi.testclient import TestClient

from service import monitor
from service.app import create_app
from service.settings import Settings
from tests import stack
from tests.helpers import KIM, simulation
from worker import dispatcher


@contextlib.contextmanager
def serving(database_url, broker_url=None):
    settings = Settings(database_url=database_url, broker_url=broker_url, concurrency=1)
    with TestClient(create_app(settings), "http://localhost") as http:
        yield http


def reasons(http):
    ready = http.get("/ready").json()
    assert ready["status"] == ("degraded" if ready["reasons"] else "ok")
    return " ".join(ready["reasons"])


def gauge(http, name):
    lines = http.get("/metrics").text.splitlines()
    return next(float(line.split()[1]) for line in lines if line.startswith(f"pilecal_{name} "))


def store(http):
    return http.post("/v1/factors/single?store=true", json=KIM | {"target_beta": 3})


def test_a_frozen_database_gives_503_and_takes_no_more_threads(postgres, caplog):
    with serving(postgres.new_database()) as http:
        assert not reasons(http)
        master = psutil.Process(postgres.pid)
        master.suspend()
        members = master.children()
        try:
            for member in members:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.suspend()
            with ThreadPoolExecutor(61) as callers:
                metric = callers.submit(gauge, http, "database_up")
                probes = [callers.submit(http.get, "/ready") for _ in range(60)]
                try:
                    assert {probe.result(10).status_code for probe in probes} == {503}
                    assert metric.result(10) == 0
                    names = [thread.name for thread in threading.enumerate()]
                    assert names.count("probe") <= 2
                    assert names.count("AnyIO worker thread") <= 2
                finally:
                    for member in [*members, master]:
                        with contextlib.suppress(psutil.NoSuchProcess):
                            member.resume()
        finally:
            master.resume()
        assert "The database is unavailable (" in caplog.text
        stack.until(lambda: http.get("/ready").json()["status"] == "ok")


def test_a_read_only_database_shows_and_clears(postgres, monkeypatch, caplog):
    monkeypatch.setattr(monitor, "REFUSAL_SECONDS", 0)
    url = postgres.new_database()
    name = url.rsplit("/", 1)[1]

    def read_only(state):
        with psycopg.connect(url, dbname="postgres", autocommit=True) as connection:
            connection.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = {state}")
            connection.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s",
                [name],
            )

    with serving(url) as http:
        read_only("on")
        assert "Writes to the database fail" in reasons(http)
        assert (gauge(http, "database_up"), gauge(http, "database_writable")) == (1, 0)
        assert store(http).status_code == 503
        assert "in a read-only transaction" in caplog.text
        read_only("off")
        assert not reasons(http)
        assert store(http).status_code == 201
        assert http.get("/v1/datasets").json()["items"] == []


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs Linux's prlimit")
def test_a_full_disk_shows_and_clears(embedded):
    """A cap on the size of the server's files fails its writes as a full disk does."""
    http = embedded.start().http
    server = psutil.Process(embedded.server.pid)
    limits = server.rlimit(psutil.RLIMIT_FSIZE)
    server.rlimit(psutil.RLIMIT_FSIZE, (200_000, limits[1]))
    stack.until(lambda: store(http).status_code == 503)
    assert "full or read-only" in store(http).json()["detail"]
    assert "Writes to the database fail" in reasons(http)
    assert "pilecal.monitor" in embedded.log  # the trial failed too
    assert "disk I/O error" in embedded.log
    server.rlimit(psutil.RLIMIT_FSIZE, limits)
    stack.until(lambda: not reasons(http))
    assert store(http).status_code == 201
    assert http.get("/v1/datasets").json()["items"] == []


def test_jobs_that_no_worker_takes_show_and_busy_workers_do_not(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(dispatcher, "UNATTENDED_SECONDS", 1)
    with stack.Redis(tmp_path) as redis, serving(f"sqlite:///{tmp_path}/db", redis.url) as http:
        jobs = http.app.state.context.store.jobs
        for _ in range(3):
            assert http.post("/v1/factors/single", json=simulation(1000)).status_code == 202
        assert "no worker has taken any" in stack.until(lambda: reasons(http))
        assert gauge(http, "jobs_unattended_seconds") > 1
        assert "no worker has taken any" in caplog.text

        claim = jobs.claim()  # as a worker does, which then takes long over its chunk
        stack.until(lambda: not reasons(http))
        time.sleep(2)
        assert (reasons(http), gauge(http, "chunks_waiting")) == ("", 2)
        assert gauge(http, "jobs_unattended_seconds") == 0

        jobs.renew(claim, -1)  # it has died
        assert "no worker has taken any" in stack.until(lambda: reasons(http))
