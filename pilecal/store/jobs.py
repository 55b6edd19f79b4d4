"""Which chunk runs next, and who holds it. The database decides; a broker only wakes workers.

A job of n chunks has a further one, number n, that makes the answer. Every transaction that
touches both tables locks the calibration first, so none can deadlock.

A job belongs to one version of pilecal. It only ever passes to a later one, and then starts
again, so two versions can neither mix their tallies nor undo each other's work for ever.
"""

import logging
from typing import NamedTuple

import sqlalchemy as sa
from packaging.version import Version

from pilecal.store.database import clock
from pilecal.store.metadata import UNFINISHED, calibrations, chunks

LEASE_SECONDS = 8.0
"""How long a chunk stays with a worker that has fallen silent."""
SMALL = 20
"""A job with no more chunks than this left to start goes before all larger ones."""
LEAST_AHEAD = 16
"""How many chunks past the running sum may start, until a worker has sized their tallies."""

log = logging.getLogger("pilecal.worker")
_job = calibrations.c
_LEFT = _job.chunks_total - _job.chunks_started
_AHEAD = sa.case((_job.chunks_ahead > 0, _job.chunks_ahead), else_=LEAST_AHEAD)
_ROOM = _job.chunks_summed + _AHEAD - _job.chunks_started
_UNFINISHED = _job.status.in_(UNFINISHED)
_STARTABLE = sa.and_(
    _UNFINISHED,
    ((_LEFT > 0) & (_ROOM > 0)) | ((_LEFT == 0) & (_job.chunks_summed == _job.chunks_total)),
)


class Claim(NamedTuple):
    job: str
    number: int
    attempt: int
    total: int
    """The job's chunks, as the database had them."""


class Jobs:
    def __init__(self, engine: sa.Engine, version: str) -> None:
        self.engine = engine
        self.version = version
        self._now = clock(engine)
        self._ours = _job.version == version
        self._later: set[str] = set()

    def claimable(self) -> int:
        """The chunks left in jobs that could start one now. Taking a job over counts as one."""
        count = sa.case((_STARTABLE & (_LEFT > 0), _LEFT), else_=1)
        foreign = _UNFINISHED & _job.version.is_distinct_from(self.version)
        fresh = sa.select(sa.func.sum(count)).where(_STARTABLE | foreign)
        lapsed = sa.select(sa.func.count()).where(chunks.c.leased_until < self._now)
        with self.engine.connect() as connection:
            return (connection.scalar(fresh) or 0) + (connection.scalar(lapsed) or 0)

    def claim(self, current: str | None = None) -> Claim | None:
        """A chunk whose lease lapsed, or else the next chunk of a job.

        Small jobs go first, the smallest foremost. Then comes the `current` job, whose turn is
        not over, and then the one that has waited longest.
        """
        self._take_over()
        if claim := self._claim_lapsed():
            return claim
        rank = sa.case((_LEFT <= SMALL, _LEFT), (_job.id == current, SMALL + 1), else_=SMALL + 2)
        first = sa.select(_job.id).where(_STARTABLE, self._ours)
        first = first.order_by(rank, _job.served_at, _job.position).limit(1)
        while True:
            with self.engine.begin() as connection:
                if (job := connection.scalar(first)) is None:
                    return None
                if claim := self._start_chunk(connection, job):  # unless another was quicker
                    return claim

    def _start_chunk(self, connection: sa.Connection, job: str) -> Claim | None:
        row = connection.execute(
            calibrations.update()
            .where(_job.id == job, _STARTABLE, self._ours)
            .values(status="running", chunks_started=_job.chunks_started + 1, served_at=self._now)
            .returning(_job.chunks_started, _job.chunks_total)
        ).first()
        if row is None:
            return None
        claim = Claim(job, row.chunks_started - 1, 1, row.chunks_total)
        connection.execute(
            chunks.insert().values(
                job=job, number=claim.number, attempts=1, leased_until=self._now + LEASE_SECONDS
            )
        )
        return claim

    def _claim_lapsed(self) -> Claim | None:
        c = chunks.c
        lapsed = c.leased_until < self._now
        first = sa.select(c.job, c.number, c.attempts, _job.chunks_total).join(calibrations)
        with self.engine.begin() as connection:
            row = connection.execute(first.where(lapsed, self._ours).limit(1)).first()
            if row is None:
                return None
            claim = Claim(*row)
            lease = {"attempts": c.attempts + 1, "leased_until": self._now + LEASE_SECONDS}
            taken = connection.execute(self._held(claim).where(lapsed).values(lease)).rowcount
        return claim._replace(attempt=claim.attempt + 1) if taken else None

    def _held(self, claim: Claim) -> sa.Update:
        c = chunks.c
        return chunks.update().where(
            c.job == claim.job,
            c.number == claim.number,
            c.attempts == claim.attempt,
            c.tally.is_(None),
            sa.exists().where(_job.id == claim.job, self._ours),
        )

    def renew(self, claim: Claim, seconds: float = LEASE_SECONDS) -> None:
        """Extend a lease, or with zero seconds give it up."""
        with self.engine.begin() as connection:
            connection.execute(self._held(claim).values(leased_until=self._now + seconds))

    def excuse(self, claim: Claim) -> None:
        """Do not count an attempt that failed through no fault of the chunk."""
        with self.engine.begin() as connection:
            connection.execute(self._held(claim).values(attempts=claim.attempt - 1))

    def _take_over(self) -> None:
        """Start again the jobs of earlier versions, and leave those of later ones."""
        others = sa.select(_job.id, _job.version).where(
            _UNFINISHED, _job.version.is_distinct_from(self.version)
        )
        with self.engine.connect() as connection:
            found = connection.execute(others).all()
        for job, version in found:
            if version is None or Version(version) < Version(self.version):
                if self._restart(job, _job.version.is_not_distinct_from(version)):
                    log.info("job=%s is from an earlier version, so it starts again.", job)
            elif version not in self._later:
                self._later.add(version)
                message = "Jobs of pilecal %s wait for a worker of that version. This one is %s."
                log.warning(message, version, self.version)

    def recut(self, claim: Claim, total: int) -> None:
        """Start a job again in the number of chunks that this version cuts it into."""
        self._restart(
            claim.job, self._ours & (_job.chunks_total == claim.total), chunks_total=total
        )

    def _restart(self, job: str, provided: sa.ColumnElement[bool], **more: int) -> bool:
        counts = {"chunks_started": 0, "chunks_done": 0, "chunks_summed": 0, "chunks_ahead": 0}
        restart = calibrations.update().where(_job.id == job, _UNFINISHED, provided)
        with self.engine.begin() as connection:
            done = connection.execute(restart.values(version=self.version, **counts, **more))
            if done.rowcount:
                connection.execute(chunks.delete().where(chunks.c.job == job))
        return bool(done.rowcount)
