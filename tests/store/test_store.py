import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from pilecal import PilecalError
from pilecal.store.metadata import metadata
from pilecal.store.migrate import migrate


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


class Joining:
    """A plan whose sum shows what was added, and in what order."""

    chunks_ahead = 16

    def continues(self, index):
        return index > 0

    def add(self, index, before, tally):
        return (before or b"") + tally


def test_jobs_take_turns(store):
    huge, other = add_job(store, 1000), add_job(store, 500)
    assert [store.jobs.claim().job for _ in range(3)] == [huge, other, huge]
    small = add_job(store, 1)
    assert [store.jobs.claim(huge).job for _ in range(3)] == [small, huge, huge]


def test_a_chunk_run_twice_counts_once_and_the_merge_waits_for_all(store):
    job = add_job(store, 2)
    first, second = store.jobs.claim(), store.jobs.claim()
    store.jobs.renew(first, -1)
    again = store.jobs.claim()
    assert (again.number, again.attempt) == (0, 2)
    store.tallies.record(again, b"a", Joining())
    store.tallies.record(first, b"late", Joining())
    assert store.jobs.claim() is None
    store.tallies.record(second, b"b", Joining())
    merge = store.jobs.claim()
    assert (merge.job, merge.number) == (job, 2)
    assert list(store.tallies.sums(merge)) == [b"ab"]


def test_a_cancelled_job_stays_cancelled_and_leaves_no_chunks(store):
    job = add_job(store, 5)
    claim = store.jobs.claim()
    assert store.calibrations.end(job, "cancelled")
    store.tallies.record(claim, b"late", Joining())
    assert not store.calibrations.end(job, "succeeded", result={"results": []})
    assert store.calibrations.get(job, "status", "chunks_done") == {
        "status": "cancelled",
        "chunks_done": 0,
    }
    assert store.jobs.claimable() == 0
