import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from pilecal import PilecalError
from pilecal.store import Store
from pilecal.store.metadata import metadata
from pilecal.store.migrate import migrate


@pytest.fixture
def store(database_url):
    store = Store(database_url)
    migrate(store.engine)
    yield store
    store.engine.dispose()


def test_migrations_and_models_agree(store):
    migrate(store.engine)
    with store.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == []


def test_a_newer_database_is_refused(store):
    with store.engine.begin() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(PilecalError, match="newer pilecal"):
        migrate(store.engine)


def add_job(store, chunks):
    return store.calibrations.add("factors/single", None, {}, chunks_total=chunks)["id"]


def test_jobs_take_turns(store):
    huge = add_job(store, 1000)
    assert [store.jobs.claim().job for _ in range(3)] == [huge] * 3
    small = add_job(store, 1)
    assert [store.jobs.claim().job for _ in range(3)] == [small, huge, huge]


def test_a_chunk_run_twice_counts_once_and_the_merge_waits_for_all(store):
    job = add_job(store, 2)
    first, second = store.jobs.claim(), store.jobs.claim()
    store.jobs.renew(first, -1)
    again = store.jobs.claim()
    assert (again.number, again.attempt) == (0, 2)
    store.jobs.record(again, b"a")
    store.jobs.record(first, b"late")
    assert store.jobs.claim() is None
    store.jobs.record(second, b"b")
    assert store.jobs.claim().number == 2
    assert list(store.jobs.tallies(job, 2)) == [b"a", b"b"]


def test_a_cancelled_job_stays_cancelled_and_leaves_no_chunks(store):
    job = add_job(store, 5)
    claim = store.jobs.claim()
    assert store.calibrations.end(job, "cancelled")
    store.jobs.record(claim, b"late")
    assert not store.calibrations.end(job, "succeeded", result={"results": []})
    assert store.calibrations.get(job, "status", "chunks_done") == {
        "status": "cancelled",
        "chunks_done": 0,
    }
    assert store.jobs.claimable() == 0
