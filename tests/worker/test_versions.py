"""Workers of different versions on one database."""

import pytest
import sqlalchemy as sa

from pilecal import calculate
from pilecal.reliability.monte_carlo import ResistanceSampler
from pilecal.running.plan import Plan
from pilecal.store import Store
from pilecal.store.database import NotFoundError
from pilecal.store.migrate import SchemaError, migrate, require_current
from tests.helpers import simulation
from tests.worker.driving import drain, queue, result
from worker.runner import Runner

JOB = simulation(4000)


@pytest.fixture
def version(store, database_url, monkeypatch):
    monkeypatch.setattr(ResistanceSampler, "_chunk_size", 1000)
    stores = []

    def open_as(number):
        stores.append(Store(database_url, number))
        return stores[-1]

    yield open_as
    for each in stores:
        each.engine.dispose()


def expected():
    return calculate("factors/single", JOB).model_dump(mode="json")


@pytest.mark.parametrize("chunks_then", [4, 2])
def test_a_later_version_starts_again_and_the_earlier_leaves_it_be(version, caplog, chunks_then):
    old, new = version("1.9.0"), version("1.10.0")
    request = Plan("factors/single", JOB).inputs
    job = old.calibrations.add("factors/single", None, request, chunks_total=chunks_then)["id"]
    other = Plan("factors/single", JOB | {"target_beta": 2})  # tallies that mean something else
    first, late = old.jobs.claim(), old.jobs.claim()
    old.tallies.record(first, other.run_chunk(0), other)
    earlier, later = Runner(old), Runner(new)
    while later.run_next_chunk():
        for number in range(4):
            old.tallies.record(late._replace(number=number), other.run_chunk(number), other)
        assert not old.calibrations.end(job, "failed", error={})
        assert not earlier.run_next_chunk()
        with pytest.raises(NotFoundError):
            next(old.tallies.sums(late))
    assert result(new, job) == expected()
    assert caplog.text.count("Jobs of pilecal 1.10.0 wait") == 1


def test_an_earlier_version_s_job_with_every_chunk_leased_is_taken_over(version):
    old, new = version("1.1.0"), version("1.1.1")
    job, _ = queue(old, JOB)
    while old.jobs.claim():
        pass
    assert new.jobs.claimable() == 1
    drain(new)
    assert result(new, job) == expected()


def test_what_a_worker_of_1_0_0_sends_before_each_write_is_refused(store):
    """It names this column to claim a chunk, to store a tally, and to end a job."""
    with pytest.raises(sa.exc.DBAPIError), store.engine.connect() as connection:
        connection.execute(sa.text("SELECT chunks.calibration_id FROM chunks"))


def test_a_schema_that_is_missing_or_behind_is_refused(database_url):
    engine = Store(database_url).engine
    with pytest.raises(SchemaError, match="none of pilecal's tables"):
        require_current(engine)
    migrate(engine, "0001")
    with pytest.raises(SchemaError, match=r"schema 0001.*pilecal migrate") as caught:
        require_current(engine)
    assert caught.value.behind
    migrate(engine)
    require_current(engine)
    engine.dispose()


def test_a_worker_stops_writing_when_the_schema_changes_under_it(store, monkeypatch, caplog):
    job, _ = queue(store, JOB)
    real = Plan.run_chunk

    def run_during_a_migration(plan, number):
        with store.engine.begin() as connection:
            connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
        return real(plan, number)

    monkeypatch.setattr(Plan, "run_chunk", run_during_a_migration)
    queue(store, JOB)
    runner = Runner(store)
    assert not any(runner.run_next_chunk() for _ in range(3))
    assert store.calibrations.get(job)["chunks_done"] == 0
    assert store.calibrations.unfinished() == {"queued": 1, "running": 1}
    assert caplog.text.count("takes no jobs. The database has schema 9999") == 1
