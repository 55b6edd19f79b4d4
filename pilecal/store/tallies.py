"""What the chunks of a job gave, added up in order as they arrive.

Floating-point sums depend on their order, so a tally that comes early is parked until all before
it are in. `chunks_ahead` bounds how many can be, however long a straggler takes.
"""

from collections.abc import Iterator
from typing import Protocol

import sqlalchemy as sa

from pilecal.store.database import NotFoundError, clock
from pilecal.store.jobs import LEASE_SECONDS, Claim
from pilecal.store.metadata import UNFINISHED, calibrations, chunks

VACUUM_BYTES = 8 << 20
_job, _chunk = calibrations.c, chunks.c


class Summing(Protocol):
    @property
    def chunks_ahead(self) -> int: ...

    def continues(self, index: int) -> bool:
        """Whether this chunk adds to the sum of the one before."""

    def add(self, index: int, before: bytes | None, tally: bytes) -> bytes: ...


class Tallies:
    def __init__(self, engine: sa.Engine, version: str) -> None:
        self.engine = engine
        self._now = clock(engine)
        self._ours = _job.status.in_(UNFINISHED) & (_job.version == version)
        self._written = 0

    def record(self, claim: Claim, tally: bytes, plan: Summing) -> None:
        """A second time, or once the job has ended or changed version, this changes nothing."""
        job, number = claim.job, claim.number
        if self._park(job, number, tally):
            return
        following: bytes | None = tally
        while following is not None:
            following = self._add(job, number, following, plan)
            number += 1

    def _park(self, job: str, number: int, tally: bytes) -> bool:
        """Whether it came early."""
        early = calibrations.update().where(_job.id == job, self._ours, _job.chunks_summed < number)
        with self.engine.connect() as connection:
            if not connection.execute(early.values(chunks_done=_job.chunks_done + 1)).rowcount:
                return False
            if self._fill(connection, job, number, tally):
                connection.commit()
        return True

    def _add(self, job: str, number: int, tally: bytes, plan: Summing) -> bytes | None:
        """Move the sum on by one chunk. Gives the next tally, if that one was parked."""
        due = sa.and_(_job.id == job, self._ours, _job.chunks_summed == number)
        before = None
        if plan.continues(number):
            query = sa.select(_chunk.tally).join(calibrations)
            with self.engine.connect() as connection:
                before = connection.scalar(query.where(due, _chunk.number == number - 1))
            if before is None:
                return None
        total = plan.add(number, before, tally)  # with no lock held
        counts = {
            "chunks_summed": number + 1,
            "chunks_done": _job.chunks_done + 1,
            "chunks_ahead": plan.chunks_ahead,
        }
        with self.engine.connect() as connection:
            if not connection.execute(calibrations.update().where(due).values(counts)).rowcount:
                return None
            if before is not None:
                connection.execute(chunks.delete().where(_row(job, number - 1)))
            if not self._fill(connection, job, number, total):
                return None
            following = self._unpark(connection, job, number + 1)
            connection.commit()
        self._vacuum()
        return following

    def _fill(self, connection: sa.Connection, job: str, number: int, tally: bytes) -> bool:
        self._written += len(tally)
        empty = chunks.update().where(_row(job, number), _chunk.tally.is_(None))
        return bool(connection.execute(empty.values(tally=tally, leased_until=None)).rowcount)

    def _unpark(self, connection: sa.Connection, job: str, number: int) -> bytes | None:
        """It becomes a leased chunk again, so that it is run anew if we die before adding it."""
        tally: bytes | None = connection.scalar(sa.select(_chunk.tally).where(_row(job, number)))
        if tally is not None:
            self._written += len(tally)
            lease = {"tally": None, "leased_until": self._now + LEASE_SECONDS}
            connection.execute(chunks.update().where(_row(job, number)).values(lease))
            undone = calibrations.update().values(chunks_done=_job.chunks_done - 1)
            connection.execute(undone.where(_job.id == job))
        return tally

    def _vacuum(self) -> None:
        """PostgreSQL keeps each replaced sum until a vacuum, and its own is a minute away."""
        if self.engine.dialect.name == "postgresql" and self._written > VACUUM_BYTES:
            self._written = 0
            with self.engine.connect() as connection:
                connection.execution_options(isolation_level="AUTOCOMMIT")
                connection.exec_driver_sql("VACUUM (SKIP_LOCKED, TRUNCATE false) chunks")

    def sums(self, claim: Claim) -> Iterator[bytes]:
        """What is left when all chunks are in: in order, a few at a time."""
        query = sa.select(_chunk.number, _chunk.tally).join(calibrations)
        query = query.where(_job.id == claim.job, self._ours).order_by(_chunk.number).limit(64)
        start = 0
        while start < claim.total:
            with self.engine.connect() as connection:
                page = query.where(_chunk.number.between(start, claim.total - 1))
                rows = connection.execute(page).all()
            if not rows:
                raise NotFoundError("The job has ended.")
            yield from (row.tally for row in rows)
            start = rows[-1].number + 1


def _row(job: str, number: int) -> sa.ColumnElement[bool]:
    return (_chunk.job == job) & (_chunk.number == number)
