"""A bad setting stops a command with its cause, and an outage is waited out."""

import logging
import os
import re
import socket
import sqlite3

import psycopg
import pytest
import redis as redis_client
from fastapi.testclient import TestClient
from typer.testing import CliRunner

from pilecal import PilecalError
from service.app import create_app
from service.cli import app
from service.settings import Settings
from tests import guarded, stack
from tests.guarded import PASSWORD
from tests.helpers import simulation
from worker import logs, startup
from worker.celery_app import CeleryWorkers

WRONG = "wrong-s3cret"


@pytest.fixture(scope="module")
def database():
    with guarded.GuardedPostgres() as server:
        yield server


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    with guarded.TlsRedis(tmp_path_factory.mktemp("redis")) as server:
        server.trusted_url = f"{server.url}?ssl_ca_certs={server.authority}"
        yield server


@pytest.fixture
def refusal(monkeypatch, broker, tmp_path):
    """Why a command stops. It runs in this process, as far as the start of serving or working."""
    monkeypatch.setattr(logs, "configure", lambda _: None)
    monkeypatch.setattr(startup, "SCHEMA_SECONDS", 0)
    for name in ("service.server.create_app", "worker.celery_app.run_worker"):
        monkeypatch.setattr(name, lambda *_: pytest.fail("It started."))
    monkeypatch.setattr(startup.OutageLog, "failed", lambda _, e: pytest.fail(f"It waits: {e}"))

    def run(command, database_url=f"sqlite:///{tmp_path}/db", broker_url=broker.trusted_url):
        env = {"PILECAL_DATABASE_URL": database_url, "PILECAL_BROKER_URL": broker_url}
        error = CliRunner().invoke(app, [command], env=env).exception
        assert isinstance(error, PilecalError), error
        assert "s3cret" not in str(error)
        return str(error)

    return run


@pytest.mark.parametrize("command", ["serve", "worker", "migrate"])
def test_a_bad_database_setting_stops_the_command(refusal, command, database, broker, tmp_path):
    url = database.new_guarded_database()
    verified = f"{url}?sslmode=verify-full&sslrootcert="
    assert "password authentication failed" in refusal(command, url.replace(PASSWORD, WRONG))
    assert "no password supplied" in refusal(command, url.replace(f":{PASSWORD}", ""))
    assert "%40" in refusal(command, url.replace(PASSWORD, f"a@{WRONG}"))
    assert 'x" does not exist' in refusal(command, f"{url}x")
    assert "certificate verify failed" in refusal(command, f"{verified}{broker.authority}")

    startup.migrate_database(f"{verified}{database.authority}")
    with psycopg.connect(url) as connection:
        connection.execute("DROP TABLE chunks")
    assert '"chunks" does not exist' in refusal(command, url)

    (tmp_path / "notes").write_text("Not a database. " * 100)
    assert "file is not a database" in refusal(command, f"sqlite:///{tmp_path}/notes")


def test_a_worker_needs_the_servers_database(refusal, database, tmp_path):
    assert "does not exist" in refusal("worker", f"sqlite:///{tmp_path}/mistyped/db")
    assert not (tmp_path / "mistyped").exists()
    assert "none of pilecal's tables" in refusal("worker", database.new_database())


def test_a_worker_does_not_wait_for_a_newer_schema(refusal, monkeypatch, tmp_path):
    monkeypatch.setattr(startup, "SCHEMA_SECONDS", 30)
    startup.migrate_database(f"sqlite:///{tmp_path}/db")
    with sqlite3.connect(tmp_path / "db") as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    assert "newer pilecal" in refusal("worker")


@pytest.mark.parametrize("command", ["serve", "worker"])
def test_a_bad_broker_setting_stops_the_command(refusal, command, broker):
    good = broker.trusted_url
    for url, cause in [
        (broker.url, "certificate verify failed"),
        (f"{broker.url}?ssl_check_hostname=false", "certificate verify failed"),
        (good.replace("127.0.0.1", "localhost"), "Hostname mismatch"),
        (good.replace(PASSWORD, WRONG), "invalid username-password"),
        (good.replace(f":{PASSWORD}@", ""), "(?i)authenticat"),
        (good.replace(PASSWORD, f"{WRONG}/x"), "Percent-encode"),
        (good.replace("/0?", "/99?"), "DB index is out of range"),
        (f"{good}x", "does not exist"),
        (f"{good}&ssl_cert_reqs=requierd", "must be required or none"),
    ]:
        assert re.search(cause, refusal(command, broker_url=url))


@pytest.mark.parametrize(
    "options",
    [
        "ssl_cert_reqs=none",
        "ssl_cert_reqs=CERT_NONE",
        "ssl_ca_certs={authority}&ssl_check_hostname=false",
    ],
)
def test_verification_can_be_turned_off(broker, options):
    url = broker.url.replace("127.0.0.1", "localhost")
    CeleryWorkers(f"{url}?{options.format(authority=broker.authority)}").wake(1)
    with redis_client.from_url(broker.trusted_url) as client:
        assert client.delete("pilecal") == 1


def test_migrate_does_not_wait_for_an_outage(refusal):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"postgresql://pilecal:{PASSWORD}@127.0.0.1:{deaf.getsockname()[1]}/pilecal"
        assert "Connection refused" in refusal("migrate", url)


def test_a_server_starts_without_its_broker(tmp_path, caplog):
    with stack.Redis(tmp_path) as redis:
        url = redis.url
    with caplog.at_level(logging.WARNING):
        startup.prepare_server(f"sqlite:///{tmp_path}/db", url)
    assert "Connection refused" in caplog.text


def test_an_outage_at_the_start_is_waited_out(database, broker, tmp_path):
    """Over TLS, with Celery's own variables naming another Redis, and the worker first."""
    with stack.Redis(tmp_path) as stray, stack.Deployment(tmp_path, redis=broker) as deployment:
        deployment.env |= {
            "PILECAL_DATABASE_URL": database.new_guarded_database(),
            "PILECAL_BROKER_URL": broker.trusted_url,
            "PILECAL_LOG_LEVEL": "debug",
        }
        for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
            deployment.env[f"CELERY_{name}"] = stray.url
        deployment.env |= {"CELERY_CONFIG_MODULE": "absent", "CELERY_LOADER": "absent"}
        database.stop()
        try:
            deployment.spawn("worker")
            server = deployment.spawn("serve", "--port", str(deployment.port))
            stack.until(lambda: deployment.log.count("Connection refused") >= 2)
            server.terminate()
            assert server.wait(10) == 0
        finally:
            database.start()
        stack.until(lambda: "none of pilecal's tables" in deployment.log)
        deployment.serve()
        assert deployment.result(deployment.submit(simulation(1000)))["results"]
        assert PASSWORD not in deployment.log
        with redis_client.from_url(stray.url) as client:
            assert (client.keys(), len(client.client_list())) == ([], 1)


SPAWN = """
import sys
if "worker" in sys.orig_argv:
    import billiard
    billiard.set_start_method("spawn", force=True)
"""


def test_a_job_runs_where_children_are_spawned(distributed):
    """As on macOS and Windows."""
    env = distributed.env
    (distributed.folder / "sitecustomize.py").write_text(SPAWN)
    env["PYTHONPATH"] = os.pathsep.join(
        filter(None, [str(distributed.folder), env.get("PYTHONPATH")])
    )
    settings = Settings(database_url=env["PILECAL_DATABASE_URL"], broker_url=distributed.redis.url)
    with TestClient(create_app(settings), "http://localhost") as distributed.http:
        worker = distributed.spawn("worker")
        job = distributed.submit(simulation(1000))
        assert distributed.result(job)["results"]
    assert any("billiard.spawn" in " ".join(child.cmdline()) for child in stack.children(worker))
    assert f"pilecal.worker job={job} chunk=0 Done" in distributed.log


def test_passwords_in_addresses_are_hidden():
    text = "redis://:a@b@host/0 and redis+socket:///run/redis?password=c&db=1 at http://host:80/"
    assert logs.without_secrets(text) == (
        "redis://:***@host/0 and redis+socket:///run/redis?password=***&db=1 at http://host:80/"
    )
