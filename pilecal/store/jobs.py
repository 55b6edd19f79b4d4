"""Which chunk runs next, and who holds it. The database decides; a broker only wakes workers.

A job of n chunks has a further one, number n, that merges the others. Every transaction that
touches both tables locks the calibration first, so none can deadlock.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sqlalchemy as sa

from pilecal.store.database import NotFoundError, clock
from pilecal.store.metadata import UNFINISHED, calibrations, chunks

LEASE_SECONDS = 8.0
"""How long a chunk stays with a worker that has fallen silent."""

_job = calibrations.c
_STARTABLE = sa.and_(
    _job.status.in_(UNFINISHED),
    (_job.chunks_started < _job.chunks_total)
    | ((_job.chunks_started == _job.chunks_total) & (_job.chunks_done == _job.chunks_total)),
)


class Claim(NamedTuple):
    job: str
    number: int
    attempt: int


class Jobs:
    def __init__(self, engine: sa.Engine) -> None:
        self.engine = engine
        self._now = clock(engine)

    def claimable(self) -> int:
        """How many chunks could start now."""
        left = _job.chunks_total - _job.chunks_started
        fresh = sa.select(sa.func.sum(sa.case((left > 0, left), else_=1))).where(_STARTABLE)
        lapsed = sa.select(sa.func.count()).where(chunks.c.leased_until < self._now)
        with self.engine.connect() as connection:
            return (connection.scalar(fresh) or 0) + (connection.scalar(lapsed) or 0)

    def claim(self) -> Claim | None:
        """A chunk whose lease lapsed, or the next of the job that has waited longest for a turn."""
        return self._claim_lapsed() or self._claim_fresh()

    def _claim_lapsed(self) -> Claim | None:
        lapsed = chunks.c.leased_until < self._now
        first = sa.select(chunks.c.calibration_id, chunks.c.number).where(lapsed).limit(1)
        with self.engine.begin() as connection:
            if (row := connection.execute(first).first()) is None:
                return None
            attempt = connection.scalar(
                self._update(Claim(row[0], row[1], 0))
                .where(lapsed)
                .values(attempts=chunks.c.attempts + 1, leased_until=self._now + LEASE_SECONDS)
                .returning(chunks.c.attempts)
            )
        return Claim(row[0], row[1], attempt) if attempt else None

    def _claim_fresh(self) -> Claim | None:
        turn = sa.select(_job.id).where(_STARTABLE).order_by(_job.served_at, _job.position).limit(1)
        with self.engine.begin() as connection:
            if (job := connection.scalar(turn)) is None:
                return None
            started = connection.scalar(
                calibrations.update()
                .where(_job.id == job, _STARTABLE)
                .values(
                    status="running", chunks_started=_job.chunks_started + 1, served_at=self._now
                )
                .returning(_job.chunks_started)
            )
            if started is None:
                return None
            connection.execute(
                chunks.insert().values(
                    calibration_id=job,
                    number=started - 1,
                    attempts=1,
                    leased_until=self._now + LEASE_SECONDS,
                )
            )
        return Claim(job, started - 1, 1)

    def _update(self, claim: Claim) -> sa.Update:
        c = chunks.c
        return chunks.update().where(
            c.calibration_id == claim.job, c.number == claim.number, c.tally.is_(None)
        )

    def renew(self, claim: Claim, seconds: float = LEASE_SECONDS) -> None:
        """Extend a lease, or with zero seconds give it up."""
        mine = self._update(claim).where(chunks.c.attempts == claim.attempt)
        with self.engine.begin() as connection:
            connection.execute(mine.values(leased_until=self._now + seconds))

    def record(self, claim: Claim, tally: bytes) -> None:
        """Store a chunk's tally. A second time, or after the job has ended, it changes nothing."""
        counted = calibrations.update().where(_job.id == claim.job)
        with self.engine.connect() as connection:
            connection.execute(counted.values(chunks_done=_job.chunks_done + 1))
            if connection.execute(
                self._update(claim).values(tally=tally, leased_until=None)
            ).rowcount:
                connection.commit()

    def tallies(self, job: str, total: int) -> Iterator[bytes]:
        """In order, a few at a time."""
        c = chunks.c
        for start in range(0, total, 16):
            end = min(start + 16, total)
            query = sa.select(c.tally).where(
                c.calibration_id == job, c.number.between(start, end - 1)
            )
            with self.engine.connect() as connection:
                batch = connection.scalars(query.order_by(c.number)).all()
            if len(batch) < end - start:
                raise NotFoundError("The job has ended.")
            yield from batch
